# The estimators of Zhou and Hwang (2005), written from the paper's formulas as a second
# opinion on the Python. Each rule takes one level's coefficients in units of sigma, and the
# length n of the signal.

rule_10 <- function(z, beta, a) {
  factor <- 1 - a * abs(z)^(beta - 2) / sum(abs(z)^beta)
  ifelse(z == 0, 0, pmax(factor, 0) * z)
}

a_14 <- function(d, beta) {
  0.97 * (d - 2) * 4 * gamma((beta + 1) / 2)^2 / (sqrt(pi) * gamma((2 * beta - 1) / 2))
}

a_22 <- function(d, beta) {
  moment <- 2 * integrate(function(x) x^beta * dnorm(x), 0, Inf, rel.tol = 1e-13)$value
  d * (2 * log(d))^((2 - beta) / 2) * moment
}

sure_A4 <- function(z, beta, a) {
  D <- sum(abs(z)^beta)
  zeroed <- a * abs(z)^(beta - 2) > D
  kept <- (a^2 + 2 * a * beta) * abs(z)^(2 * beta - 2) / D^2 -
    2 * a * (beta - 1) * abs(z)^(beta - 2) / D
  sum(1 + ifelse(zeroed, z^2 - 2, kept))
}

paper_rules <- list(
  "10" = function(z, n, beta, a) rule_10(z, beta, a),
  "theorem 3" = function(z, n, beta) rule_10(z, beta, 2 * (beta - 1) * length(z) - 2 * beta),
  "12" = function(z, n) rule_10(z, 4 / 3, 5 / 3 * (length(z) - 2)),
  "20" = function(z, n) {
    betas <- (12:24) / 12
    risks <- sapply(betas, function(beta) sure_A4(z, beta, a_14(length(z), beta)))
    best <- betas[which.min(risks)]
    rule_10(z, best, a_14(length(z), best))
  },
  "22" = function(z, n, beta) rule_10(z, beta, a_22(length(z), beta)),
  "BlockJS" = function(z, n) {
    block <- (seq_along(z) - 1) %/% floor(log(n))
    z * pmax(0, 1 - 4.50524 / ave(z^2, block))
  }
)

paper_estimate <- function(y, number, family, sigma, rule, ...) {
  n <- length(y)
  transform <- wd(y, number, family)
  for (level in ceiling(log2(log(n)) + 1):(log2(n) - 1)) {
    z <- accessD(transform, level = level) / sigma
    transform <- putD(transform, level = level, v = sigma * paper_rules[[rule]](z, n, ...))
  }
  wr(transform)
}
