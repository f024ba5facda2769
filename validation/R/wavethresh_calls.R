# The calls to wavethresh that the comparisons make, each returning a plain vector.

example_data <- function(name) {
  found <- new.env()
  data(list = name, package = "wavethresh", envir = found)
  as.numeric(found[[name]])
}

low_pass <- function(number, family) filter.select(number, family)$H

details_of <- function(y, number, family, level) accessD(wd(y, number, family), level = level)

# The signal whose details at one level are `values`, and whose other coefficients are zero.
from_details <- function(values, n, number, family) {
  wr(putD(wd(numeric(n), number, family), level = log2(length(values)), v = values))
}

shrunk_levels <- function(y, coarsest) coarsest:(log2(length(y)) - 1)

noise_level <- function(y, number, family, coarsest, centred) {
  transform <- wd(y, number, family)
  pooled <- unlist(lapply(shrunk_levels(y, coarsest), function(j) accessD(transform, level = j)))
  if (centred) sqrt(madmad(pooled)) else mad(pooled, center = 0)
}

noise_of_levels <- function(y, number, family, coarsest) {
  transform <- wd(y, number, family)
  sapply(shrunk_levels(y, coarsest), function(j) sqrt(madmad(accessD(transform, level = j))))
}

thresholded <- function(y, number, family, coarsest, ...) {
  wr(threshold(wd(y, number, family), levels = shrunk_levels(y, coarsest), ...))
}

threshold_value <- function(y, number, family, coarsest, ...) {
  transform <- wd(y, number, family)
  threshold(transform, levels = shrunk_levels(y, coarsest), return.threshold = TRUE, ...)
}

all_shifts <- function(y, number, family, coarsest, ...) {
  AvBasis(threshold(wst(y, number, family), levels = shrunk_levels(y, coarsest), ...))
}

# For the benchmark: the data stay in R, so that only wavethresh's own work is timed.
keep <- function(y) {
  assign("kept_signal", y, envir = globalenv())
  0
}

all_shifts_of_kept <- function(coarsest, value) {
  all_shifts(kept_signal, 8, "DaubLeAsymm", coarsest,
             policy = "manual", value = value, type = "hard")[1]
}

with_defaults <- function(y) wr(threshold(wd(y)))

# For the page of real data.
drivers_killed <- function(column) as.numeric(datasets::Seatbelts[, column])
