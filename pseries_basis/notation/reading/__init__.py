"""
The stages of reading, which ``entrance`` calls.

1. ``text`` makes ``tokens``, through ``latex`` if need be, less ``trimmings`` and ``programs``.
2. ``passage`` cuts them into formulas and prose, by ``words`` and the ``lexicon``.
3. ``equations`` or ``formulas`` chooses the one meant. ``context`` reads the values and the range
   round it, and ``guards`` refuses what may neither be understood nor dropped.
4. The parser builds the tree, with ``sum_signs``, ``subscripts`` and ``cases``. ``functions`` and
   ``shapes`` translate other systems' calls; ``doubts`` and ``checks`` refuse what is unclear.
"""
