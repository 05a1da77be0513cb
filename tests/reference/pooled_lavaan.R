# Fits MIMIC to a long CSV file (region, year, x1, x2, y1, y2, y3), pooled and within, with errors clustered by region.
suppressMessages(library(lavaan))
data <- na.omit(read.csv(commandArgs(TRUE)[1]))
variables <- c("x1", "x2", "y1", "y2", "y3")
by_region <- function(change) sapply(data[variables], function(column) ave(column, data$region, FUN = change))
cases <- list(
  "pooled,False" = data[variables],
  "pooled,True" = scale(data[variables]),
  "within,False" = by_region(function(own) own - mean(own)),
  "within,True" = by_region(function(own) (own - mean(own)) / sd(own))
)
cat("pooling,standardised,parameter,estimate,std_error,chisq,scaled_p\n")
for (case in names(cases)) {
  rows <- data.frame(cases[[case]], region = data$region)
  fit <- suppressWarnings(sem("shadow =~ y1 + y2 + y3 \n shadow ~ x1 + x2", rows, cluster = "region", estimator = "MLR"))
  with(parameterEstimates(fit), cat(sep = "", sprintf(
    "%s,%s%s%s,%.10g,%.10g,%.10g,%.10g\n", case, lhs, op, rhs, est, se, fitMeasures(fit, "chisq"),
    fitMeasures(fit, "pvalue.scaled")
  )))
}
