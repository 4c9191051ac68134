"""One matrix, as each program writes it."""

import io

import h5py
import numpy as np
import scipy.sparse

X = np.array([[1.5, -2, 0], [0, 4, 1], [7, 0.25, 0], [0, 0, -3]])
ROWS = " 1.5 -2 0\n 0 4 1\n 7 0.25 0\n 0 0 -3\n"
TRIPLETS = "1 1 1.5\n3 1 7\n1 2 -2\n2 2 4\n3 2 0.25\n2 3 1\n4 3 -3\n"
BY_COLUMN = "".join(f"{entry:g}\n" for entry in X.T.flat)
OCTAVE = "# Created by Octave 8.4.0\n# name: A\n# type: "
LATEX = r"\frac{3}{2} & -2 & 0 \\ 0 & 4 & 1 \\[2pt] 7 & \tfrac14 & 0 \\ \phantom{-}0 & 0 & - 3"
R_ROWS = "1  1.5 -2.00  0\n2  0.0  4.00  1\n3  7.0  0.25  0\n4  0.0  0.00 -3\n"

TEXTS = {
    "Matrix Market": [
        f"$ cat a.mtx\n%%MatrixMarket matrix coordinate real general\n4 3 7\n{TRIPLETS}",
        f"%%MatrixMarket matrix coordinate real general\n% note\n\n4 3 7\n{TRIPLETS}",
        f"%%MatrixMarket MATRIX Array Real General\n  4  3\n{BY_COLUMN}".replace("7", "+0.7D+01"),
    ],
    "Octave text": [
        f"{OCTAVE}matrix\n# rows: 4\n# columns: 3\n{ROWS}",
        f"{OCTAVE}sparse matrix\n# nnz: 7\n# rows: 4\n# columns: 3\n{TRIPLETS}",
        f"{OCTAVE}float matrix\n# ndims: 2\n 4 3\n{BY_COLUMN}",
        f"{OCTAVE}scalar struct\n# ndims: 2\n 1 1\n# length: 2\n# name: title\n# type: string\n"
        "# elements: 1\n# length: 3\n1 2\n\n# name: B\n# type: matrix\n# rows: 4\n# columns: "
        f"3\n{ROWS}",
    ],
    "Printed matrix": [
        str(scipy.sparse.csr_array(X)),
        "\n".join(f"  (np.int32({i}), np.int32({j}))\t{X[i, j]}" for i, j in np.argwhere(X)),
        "A =\n 100 *\n .015 -.02 0\n 0 .04 .01\n .07 .0025 0\n 0 0 -.03",
        f"A =\n{ROWS}".replace(" ", "\xa0"),
        f">> A\n\nA =\n\n{ROWS}\n>> ",
        "A =\n\n   1.0e-03 *\n\n 1500 -2000 0\n 0 4000 1000\n 7000 250 0\n 0 0 -3000",
        "A = 4×3\n10² ×\n .015 -.02 0\n 0 .04 .01\n .07 .0025 0\n 0 0 -.03",
        "A = 4×3\n102 ×\n .015 -.02 0\n 0 .04 .01\n .07 .0025 0\n 0 0 -.03",
        " Columns 1 through 2\n\n 1.5 -2\n 0 4\n 7 .25\n 0 0\n\n Column 3\n\n 0\n 1\n 0\n -3\n",
        "A =\n\n Columns 1 and 2:\n\n 3/2 -2\n 0 4\n 7 1/4\n 0 0\n\n Column 3:\n\n 0\n 1\n 0\n -3",
        "A =\n" + "".join("   ({},{})  {}\n".format(*t.split()) for t in TRIPLETS.splitlines()),
        "A =\n\nCompressed Column Sparse (rows = 4, cols = 3, nnz = 7 [58%])\n\n"
        + "".join("  ({}, {}) -> {}\n".format(*t.split()) for t in TRIPLETS.splitlines()),
    ],
    "R or pandas output": [
        "#> [1,] 1.5 -2 0\n#> [2,] 0 4 1\n#> [3,] 7 0.25 0\n#> [4,] 0 0 -3\n> dim(A)\n[1] 4 3",
        "> A\n     [,1]  [,2]\n[1,]  1.5 -2.00\n[2,]  0.0  4.00\n[3,]  7.0  0.25\n[4,]  0.0  0.00\n"
        "     [,3]\n[1,]    0\n[2,]    1\n[3,]    0\n[4,]   -3\n> ",
        "[,1] [,2] [,3]\n[1,] 1.5 -2 0\n[2,] 0 4 1\n[3,] 7 0.25 0\n[4,] 0 0 -3",
        "[1,] 1.5 -2 0\n[2,] 0 4 1\n[3,] 7 0.25 0\n[4,] 0 0 -3",
        "       u     v  w\n[1,] 1.5 -2.00  0\n[2,] 0.0  4.00  1\n[3,] 7.0  0.25  0\n[4,] 0.0  "
        "0.00 -3",
        f'     u  f(x) w\n{R_ROWS}attr(,"assign")\n[1] 0 1 2\nattr(,"contrasts")\n'
        'attr(,"contrasts")$w\n[1] "contr.treatment"\n',
        "  poly(x, 2)1 my v  w\n1         1.5 -2.0  0\n2         0.0  4.0  1\n3         7.0  .25 "
        " 0\n"
        '4         0.0  0.0 -3\nattr(,"assign")\n[1] 1 2 3',
        "     u     v\na  1.5 -2.00\nb  0.0  4.00\nc  7.0  0.25\nd  0.0  0.00\n"
        "   w\na  0\nb  "
        "1\nc  0\nd -3",
        "     0     1  \\\n0  1.5 -2.00\n1  0.0  4.00\n2  7.0  0.25\n3  0.0  0.00\n\n"
        "   2\n0  "
        "0\n1  1\n2  0\n3 -3",
        '4 x 3 sparse Matrix of class "dgCMatrix"\n                \n[1,] 1.5 -2.00  .\n'
        "[2,] .    4.00  1\n[3,] 7.0  0.25  .\n[4,] .    .    -3",
    ],
    "LaTeX": [
        rf"\begin{{bmatrix}} {LATEX} \end{{bmatrix}}",
        rf"Let \[ X_1 = \left( \begin{{array}}{{r|r@{{.}}r}} {LATEX}"
        rf" \\ \hline \end{{array}} \right). \]",
        r"$A = \frac{1}{4}\begin{pmatrix} 6&0&28&0 \\ -8&16&1&0 \\ 0&4&0&-1.2\times10^{1} "
        r"\end{pmatrix}^\top$",
        "\\begin{tabular}{rrr}\n\\toprule\nu & v & w \\\\ \\midrule\n$1.5$ & -2 & 0 \\\\ % first\n"
        "0 & 4 & 1 \\\\\n7 & 0.25 & 0 \\\\\n0 & 0 & -3 \\\\\n\\bottomrule\n\\end{tabular}",
        "1.5 & -2 & 0 \\\\\n0 & 4 & 1 \\\\\n7 & 0.25 & 0 \\\\\n0 & 0 & -3",
    ],
    "Matrix in brackets": [
        "{{3/2, -2, 0}, {0, 4, 1}, {7, 2.5*^-1, 0}, {0, 0, -3}}",
        "double A[4][3] = {\n{1.5, -2, 0},\n{0, 4, 1},\n{7, 0.25, 0},\n{0, 0, -3}};",
        "Out[2]= {{1.5, -2, 0}, {0, 4, 1}, {7, 0.25, 0}, {0, 0, -3}}",
        "[(1.5, -2, 0), (0, 4, 1), (7, 0.25, 0), (0, 0, -3)]",
        "(1.5, -2, 0)\n(0, 4, 1)\n(7, 0.25, 0)\n(0, 0, -3)",
        "[1.5 -2 0]\n[0 4 1]\n[7 0.25 0]\n[0 0 -3]",
        "Matrix([[3/2, -2, 0], [0, 4, 1], [7, 1/4, 0], [0, 0, -3]])",
    ],
    "Text table": ["3/2 -2 0\n0 4 1\n7 ¼ 0\n0 0 -6/2"],
    "CSV": ["u,v,w\n3/2,-2,0\n0,4,1\n7,1/4,0\n0,0,-3"],
}


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def mat73(variables, change=lambda file: None):
    """A dict is a struct, and a list a cell."""

    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for field, inner in value.items():
                put(node, field, inner)
        elif isinstance(value, list):
            kept = group.file.require_group("#refs#")
            references = [[put(kept, f"{name}{k}", inner).ref] for k, inner in enumerate(value)]
            node, kind = group.create_dataset(name, data=references, dtype=h5py.ref_dtype), "cell"
        elif scipy.sparse.issparse(value):
            node, kind, value = group.create_group(name), "double", value.tocsc()
            node.update(
                data=value.data, ir=value.indices.astype("u8"), jc=value.indptr.astype("u8")
            )
            node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
        else:
            kind = "char" if isinstance(value, str) else "double"
            entries = np.array([list(map(ord, value))], "u2") if kind == "char" else value
            node = group.create_dataset(name, data=entries.T, compression="gzip")
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    def write(target):
        with h5py.File(target, "w", userblock_size=512) as file:
            for name, value in variables.items():
                put(file, name, value)
            change(file)

    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + written(write)[128:]
