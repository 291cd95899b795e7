"""Texture features, classifiers, clustering and segmentation."""

# Here, so that --help need not import NumPy.
FEATURES = ("aura", "bglam", "gabor", "sglam", "pyramid-knn", "glcm", "lbp")
