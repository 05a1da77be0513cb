# Both stages of error-correction MIMIC from a CSV file of levels (y1, y2; x1..x4), with x4 taken to be I(0).
suppressMessages(library(lavaan)); options(warn = -1)
levels <- read.csv(commandArgs(TRUE)[1]); n <- nrow(levels)
changes <- as.data.frame(lapply(levels, diff)); changes$x4 <- levels$x4[-1]
changes$u1 <- resid(lm(y1 ~ x1 + x2 + x3 + x4, levels))[-n]
changes$u2 <- resid(lm(y2 ~ x1 + x2 + x3 + x4, levels))[-n]
fits <- list(
  "Long run" = sem("shadow =~ y1 + y2; shadow ~ x1 + x2 + x3 + x4", levels),
  "Short run" = sem("shadow =~ -1*y1 + y2; shadow ~ x1 + x2 + x3 + x4 + u1 + u2", changes))
write.csv(do.call(rbind, lapply(names(fits), function(stage) {
  rows <- parameterEstimates(fits[[stage]])
  data.frame(stage, rows[!grepl("^[xu]", rows$lhs), c("est", "se")], as.list(unclass(fitMeasures(fits[[stage]], c("logl", "df")))))
})), row.names = FALSE)
