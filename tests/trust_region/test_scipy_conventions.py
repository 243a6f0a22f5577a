"""`scipy_method` treats options and callbacks as SciPy's own trust-exact does."""

import numpy as np
import pytest
from scipy.optimize import OptimizeWarning, minimize, rosen, rosen_der, rosen_hess

from symopt import InputError
from symopt.trust_region import scipy_method

both = pytest.mark.parametrize("method", [scipy_method, "trust-exact"])


def run(method, callback=None, **options):
    given = {"jac": rosen_der, "hess": rosen_hess, "callback": callback, "options": options}
    return minimize(rosen, [-1.2, 1], method=method, **given)


@both
def test_return_all_lists_the_start_and_each_iterate(method):
    found = run(method, return_all=True)
    assert len(found.allvecs) == found.nit + 1 and found.allvecs[0].tolist() == [-1.2, 1]
    assert found.allvecs[-1].tolist() == found.x.tolist() and "allvecs" not in run(method)


@both
def test_an_unknown_option_is_only_warned_of(method):
    with pytest.warns(OptimizeWarning, match="Unknown solver options: colour"):
        assert run(method, colour="red").success


@both
def test_disp_prints_the_message(method, capsys):
    run(method)
    assert not capsys.readouterr().out
    assert run(method, disp=True).message in capsys.readouterr().out


@both
def test_only_a_lone_intermediate_result_gets_a_result(method):
    seen = []
    run(method, lambda xk, intermediate_result=None: seen.append(xk))
    assert isinstance(seen[-1], np.ndarray)
    assert (
        run(method, lambda intermediate_result: seen.append(intermediate_result)).fun
        == seen[-1].fun
    )


@both
def test_a_callback_that_stops_gives_the_status_99(method):
    found = run(method, lambda xk: next(iter(())))
    assert (found.status, found.success, found.nit) == (99, False, 1)


@pytest.mark.parametrize(
    "options", [{"eta": 0.9}, {"eta": -0.1}, {"max_trust_radius": 0}, {"initial_trust_radius": -1}]
)
def test_options_out_of_range_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        run(scipy_method, **options)
