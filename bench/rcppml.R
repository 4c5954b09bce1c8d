# Rscript rcppml.R MATRIX.mtx RANK THREADS ITERATIONS prints the seconds of one fit and its relative error.
suppressMessages({library(Matrix); library(RcppML)})
arguments <- commandArgs(trailingOnly = TRUE)
x <- as(readMM(arguments[1]), "CsparseMatrix")
setRcppMLthreads(as.integer(arguments[3]))
seconds <- system.time(
  model <- nmf(x, as.integer(arguments[2]), tol = 0, maxit = as.integer(arguments[4]), verbose = FALSE, seed = 1)
)[["elapsed"]]
h <- t(model$d * model$h)
total <- sum(x@x^2)
residual <- total - 2 * sum(as.matrix(x %*% h) * model$w) + sum(crossprod(model$w) * crossprod(h))
cat(seconds, sqrt(residual / total), "\n")
