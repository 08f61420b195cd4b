"""Reading the text of a grammar, in every notation. The entry point is `grammar.parse`.

Three notations are those of other programs: cpfg (of VLab), Houdini and Fractint.
"""
