# For each column of a CSV file and each deterministic part: ADF, Phillips-Perron and KPSS with the given lags.
suppressMessages(library(urca))
data <- read.csv(commandArgs(TRUE)[1]); lags <- read.csv(commandArgs(TRUE)[2])
cat("statistic\n")
for (row in seq_len(nrow(lags))) with(lags[row, ], {
  y <- data[[series]]; if (differences) y <- diff(y)
  made <- switch(test,
    "ADF" = ur.df(y, type = c(n = "none", c = "drift", ct = "trend")[[trend]], lags = lags),
    "Phillips-Perron" = ur.pp(y, type = "Z-tau", model = c(c = "constant", ct = "trend")[[trend]], use.lag = lags),
    "KPSS" = ur.kpss(y, type = c(c = "mu", ct = "tau")[[trend]], use.lag = lags))
  cat(sprintf("%.10f\n", made@teststat[1]))
})
