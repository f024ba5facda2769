"""Getting signals into the form that the steps need: without gaps, and few enough at once."""

import numpy as np

from .._types import Floats
from ..data import SHORTEST
from ..denoising import denoise
from ..noise import NoiseModel, Observed
from ..noise.gaps import FILLED_GAPS
from ..result.report import Report
from .plan import Plan


def denoise_rows(
    observed: Observed, has_gaps: bool, plan: Plan, report: Report | None
) -> tuple[Floats, int]:
    """The estimates, and how many rows had too few samples to be denoised."""

    def whole(part: Observed, model: NoiseModel = plan.model) -> Floats:
        denoised = denoise(part, model, plan.method)
        if report:
            report.add(denoised, plan.method)
        return denoised.estimate

    values = observed.values
    if not has_gaps and (len(values) == 1 or plan.method.batch_size(values.shape[1:]) > 1):
        return whole(observed), 0
    estimate, skipped = values.copy(), 0
    for index, row in enumerate(estimate):
        errors = None if observed.errors is None else observed.errors[index : index + 1]
        seen = ~np.isnan(row)
        if np.count_nonzero(seen) < SHORTEST:
            skipped += 1
            if report:
                report.skip()
        elif seen.all():
            row[...] = whole(Observed(row[None], errors))[0]
        elif row.ndim == 1:  # closing the gaps leaves the noise independent, so the proofs hold
            row[seen] = whole(Observed(row[seen][None], errors))[0]
        else:
            row[seen] = whole(*plan.model.filled(Observed(row[None], errors)))[0][seen]
            if report:
                report.add_caveat(FILLED_GAPS)
    return estimate, skipped
