"""What the wrappers of vector envs share."""

from gymnasium.vector import AutoresetMode, VectorWrapper


class ModeWrapper(VectorWrapper):
    @property
    def autoreset_mode(self) -> AutoresetMode:
        """Gymnasium's wrappers do not pass this attribute on, and TorchRL reads it."""
        return AutoresetMode(self.metadata.get("autoreset_mode", AutoresetMode.NEXT_STEP))
