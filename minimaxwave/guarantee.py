"""What is promised about an estimate."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Guarantee:
    """Whether a proof covers the computation that ran.

    Attributes:
        minimax: True if, for any signal in independent Gaussian noise of the given level,
            the expected total squared error is at most that of the raw data.
        reason: Which proof applies; or why none does, and what to change.
    """

    minimax: bool
    reason: str

    def __bool__(self) -> bool:
        return self.minimax

    def __str__(self) -> str:
        return self.reason


def proven(source: str) -> Guarantee:
    return Guarantee(
        True,
        f"Minimax by {source}: under independent Gaussian noise of the given level, the expected "
        "total squared error is at most that of the raw data, whatever the signal.",
    )


def unproven(why: str, cure: str) -> Guarantee:
    return Guarantee(False, f"No guarantee: {why}; {cure}.")


def all_of(*guarantees: Guarantee) -> Guarantee:
    """The first guarantee if all hold, or else every reason why one does not."""
    reasons = dict.fromkeys(item.reason for item in guarantees if not item.minimax)
    if not reasons:
        return guarantees[0]
    first, *others = reasons
    return Guarantee(
        False, " ".join([first, *(r.replace("No guarantee:", "Also,") for r in others)])
    )
