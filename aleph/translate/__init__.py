"""From a unit's declarations to a unit of ALICE, with all static checks on the way.

`unit` drives it: `symbols` resolves tags, `data` takes the data declarations, and for each rule `bodies`
puts the body in the terms of the framework's flow analysis, `checks` reports what that finds, and
`lowering` makes its flow graph.
"""
