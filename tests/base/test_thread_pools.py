import pytest

from support import run_python

pytest.importorskip("threadpoolctl")


@pytest.mark.parametrize("order", ["robustca, threadpoolctl", "threadpoolctl, robustca"])
def test_threadpoolctl_sees_and_limits_the_threads(order):
    result = run_python(
        f"""
import os, {order}
with threadpoolctl.threadpool_limits(37):
    print(robustca.get_threads())
    pools = threadpoolctl.threadpool_info()
    print([pool["num_threads"] for pool in pools if pool["user_api"] == "robustca"])
os.environ["OMP_NUM_THREADS"] = "1"
print(robustca.get_threads())
robustca.set_threads(41)
with threadpoolctl.threadpool_limits(1, user_api="blas"):
    print(robustca.get_threads())
with threadpoolctl.threadpool_limits(1, user_api="robustca"):
    print(robustca.get_threads())
print(robustca.get_threads())
"""
    )
    assert result.stdout.split() == ["37", "[37]", "1", "41", "1", "41"], result.stderr


def test_the_core_of_another_package_is_not_taken_for_ours():
    import threadpoolctl

    import robustca as rca

    pytest.importorskip("scipy.optimize")
    pools = threadpoolctl.ThreadpoolController().select(user_api="robustca").info()
    assert [pool["version"] for pool in pools] == [rca.__version__]
