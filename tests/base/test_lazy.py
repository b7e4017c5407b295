"""Names are imported on first use. Each case needs a process that has imported nothing yet."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import robustca as rca


def run(program):
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("package", [rca, rca.kernels, rca.graph, rca.cluster])
def test_type_checkers_and_completion_see_every_name(package):
    source = ast.parse(Path(package.__file__).read_text("utf-8"))
    imports = [node for node in ast.walk(source) if isinstance(node, ast.ImportFrom)]
    assert set(package.__all__) <= {alias.name for node in imports for alias in node.names}
    assert set(package.__all__) <= set(dir(package))
    assert all(hasattr(package, name) for name in package.__all__)
    with pytest.raises(AttributeError, match="has no attribute 'nothing'"):
        _ = package.nothing


def test_a_kernel_imports_no_method():
    run("""
import sys, robustca
assert "numpy" not in sys.modules and "CA" in dir(robustca)
assert robustca.kernels.kruskal(2, [[0, 1]]).total == 1
assert not {"robustca._classical", "robustca._roles", "robustca.plot"} & set(sys.modules)
""")


def test_results_pickle_and_show_before_their_classes_are_named():
    run("""
import pickle, sys, typing
from robustca import CA
model = CA().fit([[1, 2, 3], [4, 1, 1], [2, 2, 9]])
assert pickle.dumps(model.chi_square_, 2).count(b"crobustca\\nChiSquare") == 1
assert "chi_square_" in typing.get_type_hints(CA) and "robustca._show" not in sys.modules
assert "<table" in model._repr_html_()
""")


def test_old_names_open_in_a_fresh_process():
    run("""
import pickle
old = [pickle.loads(name) for name in (b"crobustca._ca\\nCA\\n.",
    b"crobustca.graph._adjacency\\nadjacency\\n.", b"crobustca.plot._maps\\njoint_map\\n.")]
import robustca as rca
assert old == [rca.CA, rca.graph.adjacency, rca.plot.joint_map]
assert [found.__module__ for found in old] == ["robustca", "robustca.graph", "robustca.plot"]
""")
