"""What to buy: the best numbers of copies, and makes, for the money.

`choices` lists what each part could be, and `plan` cuts the structure into independent pieces.
`search` finds each piece's front of cost against unreliability: by `fronts` for series and
parallel, and by `dominance` over a decision diagram. `exhaustive` is for parts that depend on each
other.
"""
