"""What the compiled forms of the agents are built from. A kernel plays one trial at a time.

The kernel of the agent in ``x.py`` is the module ``x_kernel.py`` beside it, which defines:

    PARAMETERS                the constructor's parameters that the kernel honours
    obstacle(agent)           why their values in this plain agent rule it out, or None; optional
    READS_GRAPH               whose revealers ``update`` reads: "seen" or "all" arms'; optional
    prepare(agent, arcs)      allocates the state, with the plain agent's tuning
    reset(state)              starts a trial
    select(state, t, rng)     returns the arm for round t = 1, 2, …
    update(state, feedback)   learns from a round

The last three are compiled. ``arcs`` is a sparse matrix of the arcs that can ever appear, with all
loops; it sizes tables, and no choice may depend on it.
"""

try:
    import numba as _  # noqa: F401
except ImportError as error:
    raise ImportError(
        f'the numba engine needs the fast extra ({error}); run pip install ".[fast]" in a clone of '
        "gym-graphfeedback"
    ) from None
