"""The manual's examples run and its links lead somewhere. All that is public has its help."""

import doctest
import inspect
import pydoc
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import minimaxwave as mw
import minimaxwave.sklearn
from minimaxwave.guarantee import Guarantee
from minimaxwave.result import Level

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.mark.parametrize("page", pages_with("python"))
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {"__name__": "example"})


@pytest.mark.parametrize("page", pages_with("sh"))
def test_command_examples(page, command, rng):
    table = np.column_stack([np.arange(99), rng.standard_normal(99)])
    np.savetxt("spectrum.csv", table, delimiter=",", header="shift,counts", comments="")
    Image.fromarray(rng.integers(0, 255, (20, 30, 3), dtype=np.uint8)).save("photo.png")
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "minimaxwave":
            command(*arguments)
        else:
            assert program == "make"
            assert f"\n{arguments[0]}:" in (ROOT / "Makefile").read_text()


def opening_calls():
    page = (ROOT / "docs" / "getting-started.md").read_text(encoding="utf-8")
    return re.findall(r"^\| An? ([^|]+) \| `(.+?)` \|", page, re.M)


@pytest.mark.parametrize(("what", "call"), opening_calls(), ids=dict(opening_calls()))
def test_the_opening_tables_calls_remove_noise(what, call, rng):
    t = np.arange(1600)
    peaks = 20 * np.exp(-(((t % 100 - 50) / 4) ** 2)) * (t < 1000)
    truths = {
        "y": peaks,
        "cube": rng.random((3, 3, 1)) * peaks[:128],
        "image": np.add.outer(peaks[30:70], peaks[30:70]),
    }
    data = {name: rng.normal(truth) for name, truth in truths.items()}
    estimate = eval(call, {"mw": mw, **data})
    assert np.mean((estimate - truths[re.search(r"\((\w+)", call)[1]]) ** 2) < 0.4, what


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def public():
    """The modules, what they export, and its methods, by name. An override inherits its help."""
    found = {"Guarantee": Guarantee, "Level": Level}
    for module in (mw, mw.constants, mw.rules, mw.simulation, mw.sklearn):
        exported = {name: getattr(module, name) for name in module.__all__}
        found |= {module.__name__: module} | {k: v for k, v in exported.items() if callable(v)}
    for kind in (mw.Fit, mw.rules.Rule, mw.sklearn.Denoiser):
        methods = {k: v for k, v in vars(kind).items() if inspect.isfunction(v) and k[0] != "_"}
        found |= {f"{kind.__name__}.{name}": method for name, method in methods.items()}
    return found


PUBLIC = public()
CALLABLES = [name for name, thing in PUBLIC.items() if callable(thing)]


def test_the_reference_lists_all_that_is_public():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    listed = re.findall(r"(\w+)`", page[page.index("\n## ") :])
    assert set(listed) >= {name for name in PUBLIC if "." not in name} - {"minimaxwave"}


def sections(thing):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}$", inspect.getdoc(thing), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


# The transformer's class has the one example for its module and its methods.
@pytest.mark.parametrize("name", [n for n in PUBLIC if not re.search(r"sklearn|Denoiser\.", n)])
def test_the_help_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = sections(PUBLIC[name])["Examples"]
    test = doctest.DocTestParser().get_doctest(example, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert attempted
    assert not failed


@pytest.mark.parametrize("name", CALLABLES)
def test_the_help_describes_every_parameter_and_the_result(name):
    thing, said = PUBLIC[name], sections(PUBLIC[name])
    entries = re.findall(
        r"^\**(\w+(?:, \w+)*)", said.get("Parameters", said.get("Attributes", "")), re.M
    )
    expected = [p for p in inspect.signature(thing).parameters if p != "self" and p[0] != "_"]
    assert [each for entry in entries for each in entry.split(", ")] == expected
    assert inspect.isclass(thing) or "Returns" in said


@pytest.mark.parametrize("name", CALLABLES)
def test_the_help_expands_no_alias(name):
    assert not re.search(r"numpy\._typing|numpy\.dtype\[|Union\[", pydoc.render_doc(PUBLIC[name]))


def test_fit_takes_the_arguments_of_denoise():
    assert inspect.signature(mw.fit).parameters == inspect.signature(mw.denoise).parameters
