"""Every claim that the documents check. A page fails to render if one of its checks fails."""

from typing import NamedTuple


class Claim(NamedTuple):
    page: str
    statement: str
    verdict: str


CONFIRMED, REFUTED, IN_PART, OURS = "Confirmed", "Does not hold", "Holds in part", "Ours; confirmed"

_BY_PAGE = {
    "overview": {"thresholds": ("For β < 2, rule (10) sets small values to zero", CONFIRMED)},
    "minimaxity": {
        "stein": ("Lemma 1: SURE is unbiased", CONFIRMED),
        "theorem-2": ("Theorem 2 gives the largest a that does no harm", CONFIRMED),
        "exact": ("Quadrature gives the exact risk of (3)", OURS),
        "theorem-3": ("Theorem 3: (3) is minimax up to a = 2(β−1)d − 2β", CONFIRMED),
        "sharp": ("The bound of Theorem 3 is sharp", OURS),
        "theorem-4": ("Theorem 4: the positive part helps each coordinate", CONFIRMED),
        "corollary-5": ("Corollary 5: (10) strictly dominates the data", CONFIRMED),
    },
    "constants": {
        "a-beta": ("Quadrature gives the bound in (11)", OURS),
        "limit": ("That bound, over d, tends to (13)", CONFIRMED),
        "bayes-risk": ("(11) is where the Bayes risk crosses that of the data", CONFIRMED),
        "five-thirds": ("At β = 4/3 the bound is at least (5/3)(d − 2)", CONFIRMED),
        "half": ("At β ≤ 1/2, (3) cannot dominate the data", CONFIRMED),
    },
    "bayes": {
        "theorem-6": ("Theorem 6: far out, the marginal has the prior's gradient", CONFIRMED),
        "mle": ("(17) is the maximum likelihood estimate", CONFIRMED),
        "a-is-d": ("Under prior (15), a = d is the empirical Bayes choice", CONFIRMED),
    },
    "rates": {
        "theorem-7": ("Theorem 7: the risk stays within the bound (23)", CONFIRMED),
        "exponent": ("The worst risk falls at the rate −2α/(2α+1)", CONFIRMED),
        "a-1": ("Lemma A.1, inequality (A.1)", CONFIRMED),
        "a-2": ("Lemma A.1, inequality (A.2)", CONFIRMED),
        "a-3": ("Lemma A.1, inequality (A.3)", CONFIRMED),
    },
    "simulation": {
        "beats-data": ("(12) and (20) beat the raw data on all six curves", CONFIRMED),
        "dominate": ("(12) and (20) virtually dominate their competitors", IN_PART),
        "gap": ("(14) and (22) differ in risk by at most about 0.02", REFUTED),
        "share": ("(14) beats (22) about 75% of the time", CONFIRMED),
        "unknown-sigma": ("With σ estimated they are best or nearly so", IN_PART),
    },
    "errata": {
        "rule-12": ("(12) dominates the data", REFUTED),
        "m-beta": ("The formula printed under (22) is E|ε|^β", REFUTED),
        "powers": ("The powers in (12) are of absolute values", OURS),
        "sure-bias": ("SURE is biased low at the β that (20) chooses", OURS),
        "every-cell": ("(12) is the best method in every cell", REFUTED),
        "estimated": ("With σ estimated, the rules are not minimax", CONFIRMED),
    },
    "mixture": {
        "pointwise": ("The mixture's SURE never exceeds n", OURS),
        "specification": ("The specification gives the package's estimate", OURS),
        "accuracy": ("The mixture has a lower risk than the paper's rules", OURS),
    },
    "weights": {
        "weighted": ("With error bars, the weighted SURE never exceeds n", OURS),
        "ties": ("With ties, a signal that has one value at each keeps the guarantee", OURS),
        "margin": ("The mixture is minimax if σ is too high by at most √(2/c)", OURS),
        "rule-margin": ("At Theorem 3's bound, σ may be too low but not too high", OURS),
    },
    "pooling": {
        "pooled": ("Pooling by cross-fitting keeps the guarantee", OURS),
        "pooled-gain": ("On related curves, pooling beats denoising each alone", OURS),
    },
    "patches": {
        "ball": ("Within the ball, any refinement has at most 1.1 times the data's risk", OURS),
        "patches-gain": ("On a signal that repeats, like patches beat the mixture", OURS),
    },
    "validation": {
        "r": ("The package agrees with wavethresh and with R code", OURS),
        "cv": ("Cross-validation finds wavethresh's threshold", OURS),
    },
}
CLAIMS = {
    name: Claim(page, *entry)
    for page, entries in _BY_PAGE.items()
    for name, entry in entries.items()
}
