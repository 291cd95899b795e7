"""Texture features, classifiers, clustering and segmentation."""
