# Rscript apart.R FUNCTION FILE replaces each row of the file by its estimate.
# With no arguments it prints the packages' versions.
suppressMessages({
  library(wavethresh)
  library(smashr)
  library(EbayesThresh)
})

median_rule <- function(y) mad(accessD(wd(y, 8, "DaubLeAsymm"), level = log2(length(y)) - 1))

# In white noise smashr does better with this level than with its own, which may vary.
smash_white <- function(y) smash.gaus(y, sigma = median_rule(y))

ebayes <- function(y, ...) {
  all_shifts <- wd(y, ..., type = "station")
  AvBasis(convert(ebayesthresh.wavelet(all_shifts, vscale = median_rule(y), a = NA)))
}
ebayes_haar <- function(y) ebayes(y, 1, "DaubExPhase")
ebayes_sym8 <- function(y) ebayes(y, 8, "DaubLeAsymm")

arguments <- commandArgs(trailingOnly = TRUE)
if (length(arguments)) {
  estimates <- apply(unname(as.matrix(read.table(arguments[2]))), 1, match.fun(arguments[1]))
  write.table(t(estimates), arguments[2], row.names = FALSE, col.names = FALSE)
} else {
  version_of <- function(name) paste(name, packageDescription(name)$Version)
  cat(version_of("smashr"), "and", version_of("EbayesThresh"))
}
