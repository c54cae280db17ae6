"""The choice of method: the routes that a job may take, best first.

Times are rough models, fitted on the machine named in the benchmarks. Only their ratios matter.
"""
