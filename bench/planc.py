"""planc.py MATRIX.mtx RANK THREADS ITERATIONS prints the seconds of one pyplanc fit and its relative error."""

import sys
import time

import numpy as np
import pyplanc
from scipy.io import mmread
from scipy.sparse import csc_matrix

if __name__ == "__main__":
    x = csc_matrix(mmread(sys.argv[1]))
    rank, threads, iterations = map(int, sys.argv[2:])
    began = time.perf_counter()
    model = pyplanc.nmf(x, rank, niter=iterations, algo="hals", ncores=threads)
    seconds = time.perf_counter() - began
    w, h, total = np.array(model.W), np.array(model.H), np.square(x.data).sum()
    residual = total - 2 * np.vdot(x @ h, w) + np.vdot(w.T @ w, h.T @ h)
    print(seconds, np.sqrt(residual / total))
