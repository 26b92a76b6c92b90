"""The public `Parser`, which runs generated code or the general parser; and the plan that it is made from."""
