import os

# The tests already run in parallel. Threads on top of that only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
