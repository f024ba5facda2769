"""The steps, in order. The data go down the list once, and the results come up it once."""

from functools import partial

import numpy as np

from ..data import Rows
from ..denoising import Trials
from ..guarantee import Terms
from ..noise import Observed
from ..result.collector import Collector
from . import arranging, gaps, spikes, ties
from .base import Job, Results, Step, Work

STEPS = (
    # A permutation that the positions fix.
    Step(
        arranging.in_order,
        lambda work: work.job.order is not None or work.job.positions is not None,
        Terms(),
    ),
    Step(spikes.without_spikes, lambda work: work.job.despikes, spikes.CHOSEN_BY_THE_DATA),
    # It changes nothing.
    Step(
        spikes.noting_spikes,
        lambda work: work.collector.seeks_spikes and not work.job.despikes,
        Terms(),
    ),
    # A mean with fixed weights has independent normal noise.
    Step(arranging.as_their_mean, lambda work: work.observed.scans is not None, Terms()),
    # Risks add.
    Step(arranging.one_at_a_time, lambda work: len(work.observed.values) > 1, Terms()),
    # A projection onto a space that holds the truth.
    Step(ties.sharing_estimates, ties.applies, Terms(has_ties=True)),
    # It changes no sample that was observed.
    Step(gaps.gaps_filled, gaps.are_to_be_filled, Terms()),
    # The rest of a curve still has independent noise. For an image the step adds a caveat.
    Step(gaps.without_gaps, lambda work: True, Terms()),
    Step(gaps.once_each, gaps.may_be_held),
)


def denoise_rows(rows: Rows, has_gaps: bool, job: Job, collector: Collector) -> Results:
    """What the collector wants of each row, in the rows' own order."""
    values, errors, sources = rows
    scans = values if values.shape[1] > 1 else None
    if errors is not None and scans is None:
        errors = errors[:, 0]
    return _from(
        0, Work(Observed(values[:, 0], errors, scans, sources=sources), job, collector, has_gaps)
    )


def _from(step: int, work: Work) -> Results:
    for index, (run, applies, claim) in enumerate(STEPS[step:], step):
        if applies(work):
            work.collector.add_claim(claim)
            return run(work, partial(_from, index + 1))
    observed, job, collector, *_ = work
    trials = Trials(observed, job.method)
    denoised = trials.best(job.model)
    collector.warnings |= dict.fromkeys(denoised.noise.warnings, 1)
    outputs = collector.collect(observed, denoised, job.method, trials)
    if work.wants_fitted:
        estimate = denoised.estimate
        outputs += estimate, np.broadcast_to(denoised.noise.level(estimate), estimate.shape)
    return outputs
