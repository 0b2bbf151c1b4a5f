"""Bandits with graph feedback. Importing this package registers its Gymnasium ids."""

import gymnasium as _gym


def _register(variant: str, env: str = "GraphFeedbackBandit", **preset: object) -> None:
    _gym.register(
        f"GraphFeedbackBandit{variant}-v0",
        entry_point=f"gym_graphfeedback.envs:{env}Env",
        vector_entry_point=f"gym_graphfeedback.envs:{env}VectorEnv",
        kwargs=preset,
        # The env checks its own input and call order. Gymnasium's passive checker would also
        # break for good after one refused reset or step.
        order_enforce=False,
        disable_env_checker=True,
    )


_register("")
_register("-Undirected", graph="two-cliques", directed=False)
_register("-Directed", graph="order", directed=True)
_register("-UndirectedVarying", graph="erdos-renyi", directed=False)
_register("-DirectedVarying", graph="erdos-renyi", directed=True)
_register("-ViralMarketing", graph="karate", edge_prob=0.5)
_register("-Noisy", env="Noisy")
_register("-Contextual", env="Contextual")
_register("-Pricing", env="Pricing")
