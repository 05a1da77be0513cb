# Prints the standard errors of a MIMIC model on a CSV file (unit, y1.., x1..): robust, then clustered by unit.
suppressMessages(library(lavaan))
for (path in commandArgs(TRUE)) {
  data <- read.csv(path)
  named <- function(prefix) paste(grep(prefix, names(data), value = TRUE), collapse = " + ")
  model <- paste("shadow =~", named("^y"), "\nshadow ~", named("^x"))
  for (cluster in list(NULL, "unit")) {
    fit <- suppressWarnings(sem(model, data, estimator = "MLR", cluster = cluster))
    rows <- parameterEstimates(fit)
    cat(sprintf("%s,%s,%s%s%s,%.10f\n", basename(path), !is.null(cluster), rows$lhs, rows$op, rows$rhs, rows$se), sep = "")
  }
}
