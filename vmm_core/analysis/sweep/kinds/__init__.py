"""The kinds of study. Each public module is one, and holds a subclass of `StudyFile` called `Study`.

Its report is the module of the same name in sweep/pages. A kind without one gets the plain report.
"""
