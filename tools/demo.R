# Usage: Rscript tools/demo.R <output folder>. Models the daily returns of four stock indices.
library(sigsplines)

output <- file.path(commandArgs(trailingOnly = TRUE), c("demo-paths.csv", "demo-fan-chart.png"))

returns <- 100 * diff(log(EuStockMarkets))
fit <- sigspline(returns)
print(summary(fit))

paths <- simulate(fit, nsim = 100, seed = 1, h = 250)
write.csv(paths, output[1], row.names = FALSE)

png(output[2], width = 1400, height = 1000, res = 130)
plot(fit)
invisible(dev.off())

cat("\nWrote 100 simulated years to ", output[1], " and a fan chart to ", output[2], "\n", sep = "")
