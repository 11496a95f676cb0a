"""The code that evaluates each measure that `relcore.results.measures` declares.

`evaluator` says what an analysis may ask of a measure, and gives a general method for nearly all of
it. `reliability` and `availability` replace those methods where they have a better one, and
`registry` finds the evaluator that a `measure` argument asks for.
"""
