"""The ways in which work on another process goes wrong."""

from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class Fault:
    """`reason` is one line for the terminal, and `details` a traceback for the store."""

    reason: str
    details: str = ""
    error: BaseException | None = None

    @classmethod
    def raised(cls, error: BaseException, details: str) -> Self:
        return cls(f"{type(error).__name__}: {error}", details, error)


@dataclass(frozen=True)
class Loss(Fault):
    """The worker is gone. The less sure it is that the work was to blame, the more `retries`."""

    retries: int = 0

    @classmethod
    def died(cls) -> Self:
        return cls("its worker died, and did so again on each retry", retries=3)

    @classmethod
    def mute(cls, seconds: float) -> Self:
        return cls(f"it hung: its worker did not answer for {seconds:.0f} s", retries=1)

    @classmethod
    def hung(cls, seconds: float) -> Self:
        return cls(f"it hung: no sign of life for {seconds:.0f} s")
