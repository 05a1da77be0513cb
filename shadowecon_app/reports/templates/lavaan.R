# Refits a shadowecon {{ version }} model in lavaan, and compares the two. Run it with: Rscript THIS_FILE
# The data are the model's variables over the sample. The report lists the steps that made them.
{% if explanation %}
#
{% for line in explanation %}
# {{ line }}
{% endfor %}
{% endif %}

suppressPackageStartupMessages(library(lavaan))
analysis <- {{ name }}

stages <- list()
{% for stage in stages %}

stages[[{{ stage.title }}]] <- list(
  model = "
    {{ stage.measurement }}
    {{ stage.structure }}
  ",
  fixed = "{{ stage.fixed }}", likelihood = "{{ stage.likelihood }}", bounds = "{{ stage.bounds }}",
  std_errors = "{{ stage.std_errors }}", lags = {{ stage.lags }}, clusters = {{ stage.clusters }},
  names = c(
  {% for column, name in stage.names.items() %}
    {{ column }} = {{ name }}{{ "," if not loop.last else "" }}
  {% endfor %}
  ),
  data = data.frame(
  {% for column, values in stage.columns.items() %}
    {{ column }} = {{ values }},
  {% endfor %}
    row.names = {{ stage.periods }}
  ),
  # What shadowecon found.
  chisq = {{ stage.chisq }},
  shadowecon = data.frame(
    parameter = {{ stage.labels }},
    estimate = {{ stage.estimates }},
    se = {{ stage.errors }}
  )
)
{% endfor %}

# lavaan has no Newey-West errors, and no robust ones under the Wishart likelihood or with a variance at its bound.
# Those are put together here, from lavaan's own scores and observed information.
sandwich <- function(fit, stage) {
  n <- nrow(stage$data)
  free <- coef(fit) != 0
  scores <- lavScores(fit, ignore.constraints = TRUE, remove.duplicated = FALSE)[, names(free)[free]]
  bread <- solve(lavInspect(fit, "information.observed")[free, free] * n)
  if (is.null(stage$clusters)) {
    meat <- t(scores) %*% pmax(1 - abs(outer(1:n, 1:n, "-")) / (stage$lags + 1), 0) %*% scores
  } else {
    sums <- rowsum(scores, stage$clusters)
    meat <- crossprod(sums) * nrow(sums) / (nrow(sums) - 1)
  }
  sqrt(diag(bread %*% meat %*% bread) * n / (n - (stage$likelihood == "wishart")))
}

refit <- function(stage) {
  # lavaan may not converge on very large or small numbers, so each column is divided by a power of ten.
  # `factor` turns each parameter back into the data's own units.
  unit <- 10^round(log10(sapply(stage$data, sd)))
  data <- sweep(stage$data, 2, unit, "/")
  unit["shadow"] <- unit[stage$fixed]
  ours <- stage$shadowecon
  parts <- strcapture("(\\w+)(\\W+)(\\w+)", ours$parameter, data.frame(lhs = "", op = "", rhs = ""))
  factor <- unname(with(parts, ifelse(op == "~~", unit[lhs]^2, (unit[lhs] / unit[rhs])^ifelse(op == "~", 1, -1))))

  built_in <- stage$std_errors %in% c("robust", "clustered") && stage$likelihood == "normal" && stage$bounds == "none"
  data$cluster <- stage$clusters
  fitted <- function(start) {
    suppressWarnings(sem(
      stage$model, data, likelihood = stage$likelihood, bounds = stage$bounds, start = start,
      estimator = if (built_in) "MLR" else "ML", cluster = if (built_in && !is.null(stage$clusters)) "cluster"
    ))
  }
  chisq <- function(fit) if (lavInspect(fit, "converged")) unname(fitMeasures(fit, "chisq")) else Inf
  fit <- fitted("default")
  if (isTRUE(chisq(fit) > stage$chisq + 1e-4)) {
    cat(sprintf("From its own start lavaan reaches a chi-square of %g. It starts again from shadowecon's.\n", chisq(fit)))
    fit <- fitted(data.frame(parts, est = ours$estimate / factor))
  }
  theirs <- parameterEstimates(fit)
  theirs <- theirs[match(ours$parameter, with(theirs, paste0(lhs, op, rhs))), ]
  if (stage$std_errors != "classical" && !built_in && is.finite(chisq(fit))) {
    theirs$se <- unname(sandwich(fit, stage)[ours$parameter])
    theirs$se[is.na(theirs$se)] <- 0
  }
  table <- data.frame(
    parameter = ours$parameter, lavaan = theirs$est * factor, shadowecon = ours$estimate,
    lavaan_se = (if (is.null(theirs$se)) NA else theirs$se) * factor, shadowecon_se = ours$se
  )
  list(fit = fit, chisq = chisq(fit), table = table)
}

cat(analysis, "\n", sep = "")
{% if caveat %}
cat({{ caveat }}, "\n", sep = "")
{% endif %}
results <- list()
for (title in names(stages)) {
  stage <- stages[[title]]
  cat("\n", title, "\n", sprintf("  %s: %s\n", names(stage$names), stage$names), sep = "")
  result <- results[[title]] <- refit(stage)
  cat("Standard errors: ", stage$std_errors, "\n", sep = "")
  print(result$table, digits = 6, row.names = FALSE)
  cat(sprintf("Chi-square: lavaan %.5f, shadowecon %.5f\n", result$chisq, stage$chisq))
  gap <- with(result$table, abs(lavaan - shadowecon) / pmax(abs(shadowecon), shadowecon_se, na.rm = TRUE))
  agree <- isTRUE(max(gap, na.rm = !all(is.na(gap))) < 1e-3 && is.finite(result$chisq))
  cat(if (agree) "The estimates agree to three digits or more.\n" else "The estimates DIFFER.\n")
}
# For lavaan's own tables, in the divided units: summary(results[[1]]$fit, fit.measures = TRUE)
