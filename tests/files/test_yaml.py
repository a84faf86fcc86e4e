from typing import Literal

import pytest
from pydantic import Field

from rtctrl._errors import InputError
from rtctrl.files._settings import Settings, check_version, validate
from rtctrl.files._yaml import apply_overrides, load_yaml, parse_overrides, save_yaml


class Wind(Settings):
    speed: float = Field(8.0, gt=0)
    kind: Literal["kaimal", "steady"] = "kaimal"


class Case(Settings):
    name: str = ""
    wind: Wind = Wind()
    gusts: float | list[Wind] = 0.0


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "case.yaml").write_bytes(text.encode(encoding))
    return validate(Case, load_yaml(tmp_path / "case.yaml"), "case.yaml")


def test_settings_as_people_type_them(tmp_path):
    text = "name: 2026-01-01\r\nWIND:\r\n\xa0\xa0Speed: 5e6\r\n  kind: Steady\r\ngusts: 010\r\n"
    expected = Case(name="2026-01-01", wind=Wind(speed=5e6, kind="steady"), gusts=10)
    assert load(tmp_path, text, "utf-16") == expected
    assert load(tmp_path, "wind:\n  # speed: 3\n") == Case()


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("wind: {sped: 3}", "case.yaml: wind.sped: unknown key. Did you mean 'speed'"),
        ("gusts: [{kind: stady}]", "gusts.0.kind: unknown choice 'stady'. Did you mean 'steady'"),
        ("wind:\n  speed: 12,5", "wind.speed: '12,5' is not a number"),
        ("wind: {speed: -1}", "wind.speed: is -1, but should be greater than 0"),
        ("wind: {speed: .nan}", "finite"),
        ("wind: {speed: yes}", "needs a number"),
        ("wind: 12", "section"),
        ("name:", "name: has no value"),
        ("name: a\nname: b", "line 2: the key 'name' is given twice"),
        ("name: a\nName: b", "given twice"),
        ("wind:\n\tspeed: 3", "not tabs"),
        ("name: !!python/name:os.getcwd", "line 1"),
        ("", "is empty"),
        ("- 1", "holds no settings"),
        pytest.param("a: " + "[" * 50 + "]" * 50, "nest", id="deep"),
        pytest.param(BOMB, "more than 1000000 values", id="aliases"),
        ("a: &a [*a]", "more than 1000000 values"),
    ],
)
def test_mistakes_are_named(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, text)


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "case.yaml").touch()
    with pytest.raises(InputError, match=r"Did you mean 'case\.yaml'"):
        load_yaml(tmp_path / "case.yml")


def test_saved_values_come_back_the_same(tmp_path):
    data = {"texts": ["5e6", "010", "no", "é: #", "1:30"], "numbers": [[1e-7, 5e22, 0.1], [3]]}
    save_yaml(tmp_path / "a.yaml", data, comment="two\nlines: 1")
    assert load_yaml(tmp_path / "a.yaml") == data


def test_overrides():
    data = {"Wind": {"speed": 1}, "rows": [1, 2]}
    changes = parse_overrides(["wind.speed=5e6", "rows.1=[3]", "farm.strategy=even"])
    expected = {"Wind": {"speed": 5e6}, "rows": [1, [3]], "farm": {"strategy": "even"}}
    assert apply_overrides(data, changes) == expected
    assert data["Wind"] == {"speed": 1}
    for bad in ("wind", "rows.2=1", "wind.speed.x=1"):
        with pytest.raises(InputError, match="--set"):
            apply_overrides(data, parse_overrides([bad]))


def test_a_later_version_is_refused():
    check_version({}, 1, "f")
    check_version({"version": "1"}, 1, "f")
    with pytest.raises(InputError, match="Upgrade"):
        check_version({"version": 2}, 1, "f")
