"""A transformer and a classifier of images, by scikit-learn's conventions.

`X` is a sequence of images, which may differ in size, channels and depth.
"""

from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin, TransformerMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted

from bglamtool.classification.features import FeatureSpec, extract_each, has_colour, ranges_of
from bglamtool.classification.machine import Machine, Prediction
from bglamtool.classification.machine_file import load_machine, save_machine
from bglamtool.classification.training import PENALTY, Tuning, samples_of, train
from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.core.threads import thread_count
from bglamtool.io.files import PathLike

Images = Sequence[ArrayLike] | Array

_COLOUR_PROBES = 64


class TextureFeatures(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Turns images into feature vectors, as a scikit-learn transformer.

    Args:
        features: "aura", "bglam", "gabor", "sglam", "pyramid-knn", "glcm" or "lbp".
        colour: Whether colour counts, where the features can use it. By default it does if `fit`
            sees some.
        rotation_invariant: Count a turned texture as the same one. Only the "aura" features can.
        threads: How many threads to use; by default all cores. The result is the same.

    >>> images = np.random.default_rng(0).integers(0, 256, (3, 32, 32), np.uint8)
    >>> TextureFeatures("bglam").fit_transform(images).shape
    (3, 1536)
    """

    def __init__(
        self,
        features: str = "aura",
        *,
        colour: bool | None = None,
        rotation_invariant: bool = False,
        threads: int | None = None,
    ) -> None:
        self.features, self.colour = features, colour
        self.rotation_invariant, self.threads = rotation_invariant, threads

    def fit(self, X: Images, y: object = None) -> Self:
        """Checks the options and settles colour and the range of values. Returns the transformer.

        Args:
            X: A sequence of images, which may differ in size, channels and depth.
            y: Ignored. Pipelines pass it.
        """
        self.spec_ = _spec_for(self, X)
        return self

    def transform(self, X: Images) -> Array:
        """An (image, feature) array. The number of features does not depend on the images.

        Args:
            X: A sequence of images, which may differ in size, channels and depth.
        """
        check_is_fitted(self)
        return np.array(list(extract_each(_checked(X), self.spec_, thread_count(self.threads))))


class TextureClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """One-against-all RBF SVMs on texture features; the largest signed distance decides.

    Args:
        features: "aura", "bglam", "gabor", "sglam", "pyramid-knn", "glcm" or "lbp".
        colour: Whether colour counts, where the features can use it. By default it does if `fit`
            sees some.
        rotation_invariant: Count a turned texture as the same one. Only the "aura" features can.
        C: The SVMs' penalty for a training image on the wrong side of the margin, above 0.
        gamma: How fast the kernel `exp(-g * d**2)` falls: g is `gamma` over the median squared
            distance of the training vectors. By default it is 2 for "aura", and 1 for other
            features.
        threads: How many threads to use; by default all cores. The result is the same.

    >>> noise = np.random.default_rng(0).integers(0, 128, (6, 32, 32), np.uint8)
    >>> noise[3:, ::4] += 127
    >>> classifier = TextureClassifier().fit(noise[1:5], ["sand", "sand", "ruled", "ruled"])
    >>> classifier.predict([noise[0], noise[5]]).tolist()
    ['sand', 'ruled']
    """

    def __init__(
        self,
        features: str = "aura",
        *,
        colour: bool | None = None,
        rotation_invariant: bool = False,
        C: float = PENALTY,
        gamma: float | None = None,
        threads: int | None = None,
    ) -> None:
        self.features, self.colour, self.rotation_invariant = features, colour, rotation_invariant
        self.C, self.gamma, self.threads = C, gamma, threads

    def fit(self, X: Images, y: ArrayLike) -> Self:
        """Trains the classifier, and returns it. It keeps the images' range of values.

        Args:
            X: A sequence of images, which may differ in size, channels and depth.
            y: A label for each image. There must be at least two classes.
        """
        spec, threads, labels = _spec_for(self, X), thread_count(self.threads), np.asarray(y)
        if labels.ndim != 1:
            raise InputError(f"the labels have shape {labels.shape}; give one for each image")
        check_classification_targets(labels)
        tuning = Tuning(self.C, self.gamma).checked()
        samples = samples_of(X, spec, threads, len(X))
        return self._adopt(train(samples, labels.tolist(), spec, threads, tuning))

    def predict(self, X: Images) -> Array:
        """The label of each image.

        Args:
            X: A sequence of images, which may differ in size, channels and depth.
        """
        best = self._margins(X).argmax(axis=1)
        return self.classes_[best]

    def predict_proba(self, X: Images) -> Array:
        """(image, class) shares that sum to 1 for each image, in the order of `classes_`.

        Args:
            X: A sequence of images, which may differ in size, channels and depth.
        """
        margins = self._margins(X)
        return self.machine_.shares(margins)

    def decision_function(self, X: Images) -> Array:
        """(image, class) signed distances; for two classes, (image,) in favour of the second.

        Args:
            X: A sequence of images, which may differ in size, channels and depth.
        """
        margins = self._margins(X)
        return (margins[:, 1] - margins[:, 0]) / 2 if margins.shape[1] == 2 else margins

    def predictions(self, X: Images) -> list[Prediction]:
        """Each label with its confidence, its runner-up, and whether the image is like no class.

        Args:
            X: A sequence of images, which may differ in size, channels and depth.
        """
        vectors = self._vectors(X)
        return list(self.machine_.predict_vectors(vectors))

    def _margins(self, X: Images) -> Array:
        vectors = self._vectors(X)
        return np.vstack([margins for margins, _ in self.machine_.decide_vectors(vectors)])

    def _vectors(self, X: Images) -> Iterator[Array]:
        check_is_fitted(self)
        return extract_each(_checked(X), self.machine_.spec, thread_count(self.threads))

    def _adopt(self, machine: Machine) -> Self:
        self.machine_, self.classes_ = machine, np.array(machine.classes)
        return self


def save_classifier(path: PathLike, classifier: TextureClassifier) -> None:
    """Writes a fitted classifier, without pickle, as `bglamtool classify train` does.

    Args:
        path: The file to write.
        classifier: A `TextureClassifier` that was fitted or loaded.
    """
    check_is_fitted(classifier)
    save_machine(path, classifier.machine_)


def load_classifier(path: PathLike) -> TextureClassifier:
    """Reads a classifier of this or any earlier release.

    Args:
        path: A file that `save_classifier` or `bglamtool classify train` wrote.
    """
    machine = load_machine(path)
    name, colour, invariant, _ = machine.spec
    return TextureClassifier(name, colour=colour, rotation_invariant=invariant)._adopt(machine)


def _checked(images: Images) -> Images:
    if not len(images) or np.ndim(images[0]) < 2:
        raise InputError(
            "X holds no images; give a list of arrays, even for one, as from read_image"
        )
    return images


def _spec_for(estimator: Any, images: Images) -> FeatureSpec:
    probes = _checked(images)[:: len(images) // _COLOUR_PROBES + 1]
    colour = any(map(has_colour, probes)) if estimator.colour is None else estimator.colour
    spec = FeatureSpec(estimator.features, bool(colour), bool(estimator.rotation_invariant))
    return spec.checked()._replace(ranges=ranges_of(images))
