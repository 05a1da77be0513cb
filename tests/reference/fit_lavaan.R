# Fits a MIMIC model to each sample in a CSV file (sample, y1.., x1..); prints sample, converged, logl.
suppressMessages(library(lavaan))
samples <- read.csv(commandArgs(TRUE)[1])
nonnegative <- commandArgs(TRUE)[2] == "True"
cat("sample,converged,logl\n")
for (data in split(samples, samples$sample)) {
  present <- names(data)[colSums(is.na(data)) == 0]
  named <- function(prefix) paste(grep(prefix, present, value = TRUE), collapse = " + ")
  model <- paste("shadow =~", named("^y"), "\nshadow ~", named("^x"))
  fit <- try(suppressWarnings(sem(model, data, se = "none", bounds = if (nonnegative) "pos.var" else "none")), silent = TRUE)
  converged <- !inherits(fit, "try-error") && lavInspect(fit, "converged")
  cat(sprintf("%d,%d,%.10f\n", data$sample[1], converged, if (converged) as.numeric(logLik(fit)) else NaN))
}
