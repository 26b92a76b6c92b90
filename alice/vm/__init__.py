"""The VM. `translator` turns each rule into a Python function; `machine` runs the result.

The run time (`machine`, `calls`, `lists`, `files`) imports nothing of the translator, so a cached program
starts fast.
"""
