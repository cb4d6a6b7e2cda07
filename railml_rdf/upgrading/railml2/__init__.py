"""Turns railML 2's infrastructure into railML 3.2. No other part knows that format.

`source` reads the file, `layout` cuts its tracks into net elements, and `job` writes the rest.
"""
