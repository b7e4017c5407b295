"""Every public member of the installed prince, by its values and its labels."""

import contextlib
import inspect
import warnings

import numpy as np
import pandas as pd
import pytest

from robustca.compat import prince
from support import letters

original = pytest.importorskip("prince")
NAMES = prince.__all__
pytestmark = pytest.mark.skipif(
    tuple(map(int, getattr(original, "__version__", "0.0").split(".")[:2])) < (0, 23),
    reason="an older prince has other members, labels and numbers",
)

rng, N = np.random.default_rng(0), 40
rows = pd.Index([f"r{i}" for i in range(N)], name="who")
# Our own estimators would leave out the identifier and the total.
numbers = pd.DataFrame(rng.normal(5, [1, 2, 3, 40], (N, 4)), rows, list("dbca"))
ledger = numbers.assign(id=np.arange(N), total=numbers.sum(axis=1), flag=numbers.d > 5)
counts = pd.DataFrame(rng.integers(1, 30, (N, 5)), rows, pd.Index(list("vwzyx"), name="what"))
answers = pd.DataFrame(
    {name: np.where(numbers.d > 5.3, "z", rng.choice(list("xyz"), N)) for name in "spq"}, rows
)
typed = answers.assign(
    n=rng.choice([2, 10, 3], N),
    flag=ledger.flag,
    p=answers.p.astype(pd.CategoricalDtype(list("zxy"))),
)
gapped = answers.assign(p=answers.p.mask(rng.random(N) < 0.2))
unseen = answers.assign(p=answers.p.mask(rng.random(N) < 0.2, "new"))
mixed = answers.join(numbers)
GROUPS = {"sizes": ["d", "b"], "words": ["s", "p", "q"], "more": ["c", "a"]}
grouped = pd.concat({name: mixed[columns] for name, columns in GROUPS.items()}, axis=1)
weights, DROPPED = rng.uniform(0.1, 9, N), ["p__x", "q__y"]
RESCALINGS = [
    {"rescale_with_mean": mean, "rescale_with_std": std}
    for mean in (True, False)
    for std in (True, False)
]


def case(name, data, *, new=None, fit=None, **options):
    return name, options, data, fit or {}, data if new is None else new


CASES = {
    "ca": case("CA", counts, n_components=3),
    "ca, too many axes": case("CA", counts, n_components=9),
    "ca, wide": case("CA", counts.T),
    "ca, supplementary": case("CA", counts.iloc[:30, :4], new=counts),
    "mca": case("MCA", answers, n_components=4),
    "mca, types": case("MCA", typed, one_hot_prefix_sep="@"),
    "mca, gaps": case("MCA", gapped),
    "mca, new rows": case("MCA", answers[:30], new=answers),
    "mca, new variable": case("MCA", answers[["s", "p"]], new=answers),
    "mca, new level": case("MCA", answers, new=unseen),
    "mca, one-hot": case("MCA", pd.get_dummies(answers), one_hot=False),
    "mca, dropped": case("MCA", answers, one_hot_columns_to_drop=DROPPED),
    **{
        f"mca, {correction}{label}": case(
            "MCA", data, n_components=5, correction=correction, one_hot_columns_to_drop=dropped
        )
        for correction in ("benzecri", "greenacre")
        for label, data, dropped in [
            ("", answers, None),
            (", gaps", gapped, None),
            (", dropped", answers, DROPPED),
        ]
    },
    "pca": case("PCA", ledger, n_components=3),
    "pca, array": case("PCA", numbers.to_numpy()),
    "pca, wide": case("PCA", counts.T),
    "pca, two levels": case("PCA", grouped[["sizes", "more"]]),
    "pca, new rows": case("PCA", numbers[:30], new=numbers.iloc[:, ::-1]),
    **{
        f"pca, weights {list(options.values())}": case(
            "PCA",
            numbers,
            fit={
                "sample_weight": weights,
                "column_weight": np.array([1, 2, 0.5]),
                "supplementary_columns": ["b"],
            },
            n_components=3,
            **options,
        )
        for options in RESCALINGS
    },
    **{f"famd {list(options.values())}": case("FAMD", mixed, **options) for options in RESCALINGS},
    "famd, types": case("FAMD", typed.join(numbers), n_components=4),
    "famd, gaps": case("FAMD", gapped.join(numbers)),
    "famd, named": case("FAMD", answers.join(ledger), categorical_columns=["flag", *"qps"]),
    "famd, supplementary": case("FAMD", mixed, fit={"supplementary_columns": ["q", "b", "s", "d"]}),
    **{f"mfa {list(options.values())}": case("MFA", grouped, **options) for options in RESCALINGS},
    "mfa, mapping": case("MFA", mixed, fit={"groups": GROUPS}, n_components=3),
    "mfa, list": case("MFA", grouped, fit={"groups": ["more", "sizes"]}),
    "mfa, gaps": case("MFA", gapped.join(numbers), fit={"groups": GROUPS}),
    "mfa, new rows": case("MFA", mixed[:30], new=unseen.join(numbers), fit={"groups": GROUPS}),
    "mfa, supplementary": case("MFA", grouped, fit={"supplementary_groups": ["more", "words"]}),
}
# Where prince is wrong or fails, as docs/migrating.md says. test_behaviour.py checks our answers.
PARTIAL = ["partial_correlations_", "partial_contributions_"]
DIFFERENT = {
    "mca, new level": ["column_cosine_similarities"],
    "famd, gaps": ["column_correlations", "variable_contributions_", "variable_coordinates_"],
    "mfa [False, True]": PARTIAL,
    "mfa [False, False]": PARTIAL,
    "mfa, gaps": PARTIAL,
}
# What scikit-learn and a writable dict give prince's classes.
ABSENT = {"get_metadata_routing", "clear", "fromkeys", "pop", "popitem", "setdefault", "update"}


def public_names(model):
    names = {*dir(type(model)), *vars(model)} - ABSENT
    if type(model).__name__ == "FAMD":
        names.discard("scaler_")
    return sorted(name for name in names if name[0] != "_" and not name.endswith("_request"))


def result_of(model, name, new):
    member = getattr(model, name)
    if not inspect.ismethod(member):
        return member
    if name == "inverse_transform":
        return member(model.transform(new))
    if name == "get_feature_names_out":
        return member()
    return member(new) if name.startswith(("row_", "column_", "partial_", "transform")) else None


def assert_same(ours, theirs):
    close = {"rtol": 1e-6, "atol": 1e-8}
    if isinstance(theirs, pd.DataFrame):
        pd.testing.assert_frame_equal(ours, theirs, **close)
    elif isinstance(theirs, pd.Series):
        pd.testing.assert_series_equal(ours, theirs, **close)
    elif isinstance(theirs, dict):
        assert list(ours) == list(theirs)
        for key in theirs:
            assert_same(ours[key], theirs[key])
    elif hasattr(theirs, "eigenvalues_"):
        assert type(ours).__name__ == type(theirs).__name__
        assert_same(ours.eigenvalues_, theirs.eigenvalues_)
        assert_same(ours.column_contributions_.index, theirs.column_contributions_.index)
    elif type(theirs).__name__ in ("SVD", "StandardScaler"):
        for field in ("U", "s", "V", "mean_", "var_", "scale_"):
            if getattr(theirs, field, None) is not None:
                assert_same(getattr(ours, field), getattr(theirs, field))
    elif np.asarray(theirs).dtype.kind == "f":
        np.testing.assert_allclose(ours, theirs, **close)
    elif hasattr(theirs, "tolist"):
        assert repr(ours.tolist()) == repr(theirs.tolist())
    else:
        assert ours == getattr(theirs, "value", theirs)


@pytest.mark.parametrize("label", CASES)
def test_every_member_agrees(label):
    name, options, data, fit, new = CASES[label]
    ours = getattr(prince, name)(**options).fit(data, **fit)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = getattr(original, name)(random_state=0, **options).fit(data, **fit)
        expected = {}
        for member in public_names(theirs):
            if member in DIFFERENT.get(label, ()):
                continue
            with contextlib.suppress(NotImplementedError):
                expected[member] = result_of(theirs, member, new)
    expected["random_state"] = None
    if options.get("correction"):
        # prince divides these by the corrected eigenvalues, so that they do not sum to one.
        for member in ("row_contributions_", "column_contributions_"):
            shrinkage = theirs.eigenvalues_ / theirs.svd_.s**2
            assert_same(getattr(ours, member) * (shrinkage > 0), expected.pop(member) * shrinkage)
    differences = []
    for member, value in expected.items():
        try:
            assert_same(result_of(ours, member, new), value)
        except AssertionError as error:
            differences.append(f"{member}: {error}")
    assert not differences, "\n".join(differences)


@pytest.mark.parametrize("name", NAMES)
def test_methods_take_the_same_arguments(name):
    ours, theirs = getattr(prince, name), getattr(original, name)

    def arguments(function):
        listed = inspect.signature(function).parameters.values()
        return [(p.name, p.default) for p in listed if p.kind != p.VAR_KEYWORD]

    assert arguments(ours) == arguments(theirs)
    for member in public_names(theirs()):
        # prince's FAMD does not implement the last.
        is_apart = member == "copy" or (name, member) == ("FAMD", "row_standard_coordinates")
        if inspect.isfunction(getattr(theirs, member, None)) and not is_apart:
            wanted = arguments(getattr(theirs, member))
            assert arguments(getattr(ours, member))[: len(wanted)] == wanted, member


def test_fitted_rows_that_come_first_may_share_their_labels():
    frame = letters("axu axu ayu byv byu cxv cyv cyv").set_axis([0, 1, 2, 3] * 2)
    ours, theirs = (package.MCA(engine="sklearn").fit(frame[:6]) for package in (prince, original))
    for method in ("column_coordinates", "column_cosine_similarities"):
        pd.testing.assert_frame_equal(getattr(ours, method)(frame), getattr(theirs, method)(frame))
    with pytest.raises(ValueError, match="share a label"):
        ours.column_coordinates(frame[::-1])


@pytest.mark.parametrize(("name", "data"), [("CA", counts), ("MCA", answers), ("PCA", numbers)])
def test_the_summary_as_numbers(name, data):
    ours, theirs = (getattr(p, name)(engine="scipy").fit(data) for p in (prince, original))
    pd.testing.assert_frame_equal(ours._eigenvalues_summary, theirs._eigenvalues_summary)
