"""The branch-thinning model (Hellström 2017): a tree sheds limbs where it has too many buds."""
