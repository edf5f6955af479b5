"""Writes cells.h5ad beside it. Needs anndata: python made_by_anndata.py"""

import anndata
import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix

counts = np.random.default_rng(0).poisson(2, (12, 3)).astype(np.float32)
obs = pd.DataFrame(index=[f"cell{number}" for number in range(12)])
obs["batch"] = pd.Categorical(["a", "b", None] * 4)
obs["depth"] = np.arange(12) * 1.5
obs["age"] = pd.array([30, None, 50] * 4, "Int64")
obs["note"] = [f"é{number}" for number in range(12)]
anndata.AnnData(csr_matrix(counts), obs, pd.DataFrame(index=["TP53", "IDS", "MYC"])).write_h5ad("cells.h5ad")
