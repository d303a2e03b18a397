"""A sum over groups is the right total or a stop, and a stop shows the evidence."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hawkeslib.data.reader.case_file import CaseFile

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DAYS = pd.date_range("2022-05-02", periods=20, name="date")


def stacked(groups, label="area"):
    wide = pd.DataFrame(groups, DAYS)
    long = wide.melt(var_name=label, ignore_index=False).sort_index(kind="stable")
    return long.rename(columns={"value": "cases"}).reset_index()


def saved(table):
    return table.sample(frac=1, random_state=1).to_csv(index=False)


def parts(rng, *means):
    return {f"Part {'ABCDEFGH'[i]}": rng.poisson(m, 20) for i, m in enumerate(means)}


def known_parts(seed, scale, dates, layout):
    """A table made from cases by district and age, and its right counts."""
    rng = np.random.default_rng(seed)
    days = pd.date_range("2022-05-02", periods=dates, name="date")
    wave = np.exp(rng.normal(0, 0.15, (dates, 6, 1)).cumsum(axis=0) / 2)
    cases = rng.poisson(scale * wave * rng.uniform(0.3, 2, (6, 3)))
    districts = {f"District {i}": [i] for i in range(6)}
    provinces = {"Upper": [0, 1], "Lower": [2, 3, 4, 5]}
    zones = {"Coast": [0, 2, 3], "River": [1, 3, 4]}  # they overlap
    country = {"Norland": list(range(6))}
    bands = {"0-14": [0], "15-59": [1], "60+": [2]}
    all_ages = {"0+": [0, 1, 2]}
    blocks = {
        "parts": [(districts, bands)],
        "whole": [(districts | country, all_ages)],
        "nested": [(districts | provinces, all_ages)],
        "nested, with the whole": [(districts | provinces | country, all_ages)],
        "zones": [(districts | zones, all_ages)],
        "zones, with the whole": [(districts | zones | country, all_ages)],
        "crossed": [(provinces | country, bands | all_ages)],
        "nested and crossed": [(districts | provinces | country, bands | all_ages)],
        "two breakdowns": [(districts, all_ages), (country, bands)],
        "two, with the whole": [(districts | country, all_ages), (country, bands)],
    }[layout]
    tables = []
    for areas, ages in blocks:
        for area, age in product(areas, ages):
            counts = cases[:, areas[area]][:, :, ages[age]].sum(axis=(1, 2))
            table = pd.DataFrame({"area": area, "age": age, "cases": counts}, days)
            tables.append(table.assign(so_far=counts.cumsum(), rate=counts / 7))
    return pd.concat(tables).reset_index(), cases.sum(axis=(1, 2))


LAYOUTS = [
    "parts", "whole", "nested", "nested, with the whole", "zones", "zones, with the whole",
    "crossed", "nested and crossed", "two breakdowns", "two, with the whole",
]  # fmt: skip


def random_layout(rng):
    """A table of nested and crossed groups, drawn at random, and its right counts."""
    dates, districts = rng.integers(12, 40), rng.integers(2, 9)
    days = pd.date_range("2022-05-02", periods=dates, name="date")
    by_age = noisy_parts(rng, rng.choice([1, 20, 2000]), dates, districts)
    women = rng.binomial(by_age, 0.45)
    cases = np.stack([women, by_age - women], axis=-1)

    places = np.arange(districts)
    province = rng.integers(3, size=districts)
    smallest = {f"District {i}": [i] for i in places}
    for zone in ["Coast", "River"][: rng.integers(3)]:  # they may overlap
        smallest[zone] = rng.choice(
            places, rng.integers(2, districts + 1), replace=False
        )
    provinces = {f"Province {p}": places[province == p] for p in set(province)}
    breakdowns = list(
        product(
            [smallest, provinces, {"Norland": places}],
            [{"0-14": [0], "15-59": [1], "60+": [2]}, {"0+": [0, 1, 2]}],
            [{"f": [0], "m": [1]}, {"x": [0, 1]}],
        )
    )
    tables = []
    for chosen in rng.choice(len(breakdowns), rng.integers(1, 5), replace=False):
        areas, ages, sexes = breakdowns[chosen]
        for area, age, sex in product(areas, ages, sexes):
            cells = np.ix_(range(dates), areas[area], ages[age], sexes[sex])
            counts = cases[cells].sum(axis=(1, 2, 3))
            columns = {"area": area, "age": age, "sex": sex, "cases": counts}
            tables.append(pd.DataFrame(columns, days).assign(so_far=counts.cumsum()))
    table = pd.concat(tables).assign(rate=lambda table: table.cases / 7)
    return table.reset_index(), cases.sum(axis=(1, 2, 3))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.integers(0, 10**6),
    st.sampled_from([{}, {"count": "cases"}, {"count": "so_far", "kind": "totals"}]),
    st.sampled_from(["sum", "parts"]),
)
def test_a_sum_is_right_or_stops(read, seed, options, how):
    table, right = random_layout(np.random.default_rng(seed))
    try:
        counts = read(saved(table), duplicates=how, **options)
    except ValueError as error:
        assert re.search("counted twice|which column", str(error))
    else:
        assert counts.tolist() == right.tolist()


def noisy_parts(rng, scale, dates, districts):
    """Cases by date, district and age. Districts share a wave, and each has its noise."""
    wave = np.exp(np.sin(np.arange(dates) / 5))[:, None, None]
    own = rng.gamma(25, 1 / 25, (dates, districts, 1))
    return rng.poisson(scale * wave * own * rng.uniform(0.3, 2, (districts, 3)))


def with_derived_columns(groups):
    """A file from the counts of each pair of area and age."""
    tables = []
    for (area, age), counts in groups.items():
        days = pd.date_range("2022-05-02", periods=len(counts), name="date")
        table = pd.DataFrame({"area": area, "age": age, "cases": counts}, days)
        tables.append(table.assign(so_far=counts.cumsum(), rate=counts / 7))
    return pd.concat(tables).to_csv()


COLUMNS = st.sampled_from([{"count": "cases"}, {"count": "so_far", "kind": "totals"}])


@pytest.mark.parametrize(
    "layout", ["whole", "subtotal", "zones", "age column", "age bands", "other names"]
)
@settings(max_examples=5, deadline=None, derandomize=True)
@given(
    st.integers(0, 10**6),
    st.sampled_from([5, 50, 2000]),
    st.integers(20, 60),
    st.floats(0.01, 0.12),
    COLUMNS,
    st.sampled_from(["sum", "parts"]),
)
def test_a_rough_overlap_is_right_or_stops(
    read, layout, seed, scale, dates, unknown, options, how
):
    rng = np.random.default_rng(seed)
    cases = noisy_parts(rng, scale, dates, districts=6)
    placed = rng.binomial(cases.sum(axis=2), 1 - unknown)  # some have no known district
    groups = {(f"District {i}", ""): placed[:, i] for i in range(6)}
    everyone, by_age = cases.sum(axis=(1, 2)), cases.sum(axis=1).T
    bands, names = ["0-14", "15-59", "60+"], ["young", "adult", "old"]
    if layout == "zones":
        zones = {"Coast": [0, 1, 2], "River": [2, 3, 4], "Hills": [0, 4, 5]}
        groups = {(z, ""): placed[:, held].sum(axis=1) for z, held in zones.items()}
    groups |= {
        "whole": {("Norland", ""): everyone},
        "zones": {("Norland", ""): everyone},
        "subtotal": {("Upper", ""): cases[:, :3].sum(axis=(1, 2))},
        "age column": {("", name): by_age[i] for i, name in enumerate(names)},
        "age bands": {(band, ""): by_age[i] for i, band in enumerate(bands)},
        "other names": {(name, ""): by_age[i] for i, name in enumerate(names)},
    }[layout]
    try:
        counts = read(with_derived_columns(groups), duplicates=how, **options)
    except ValueError as error:
        assert "counted twice" in str(error)
    else:
        assert counts.tolist() == everyone.tolist()


def test_separate_groups_are_seldom_stopped(read, rng):
    stopped = 0
    for scale, dates, crossed in product([2, 50, 2000], [6, 15, 60], [False, True]):
        cases = noisy_parts(rng, scale, dates, districts=4 if crossed else 9)
        by_age = cases if crossed else cases.sum(axis=2, keepdims=True)
        groups = {
            (f"District {i}", f"{age}0-{age}9"): by_age[:, i, age]
            for i, age in np.ndindex(by_age.shape[1:])
        }
        try:
            counts = read(with_derived_columns(groups), count="cases", duplicates="sum")
        except ValueError:
            stopped += 1
        else:
            assert counts.sum() == cases.sum()
    assert stopped <= 1


def test_fixed_shares_of_one_curve_are_added(read):
    curve = 900 * np.exp(np.sin(np.arange(20) / 4))
    shares = {"A": 0.31, "B": 0.26, "C": 0.2, "D": 0.14, "E": 0.09}
    groups = {name: (share * curve).astype(int) for name, share in shares.items()}
    counts = read(saved(stacked(groups)), duplicates="sum")
    assert counts.tolist() == sum(groups.values()).tolist()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_parts_counts_each_case_once_and_says_how(read, layout):
    table, right = known_parts(1, 20, 30, layout)
    counts = read(saved(table), count="cases", duplicates="parts")
    assert counts.tolist() == right.tolist()
    assert f"The total is {right.sum():,}." in counts.attrs["warnings"][-1]


@pytest.mark.parametrize("scale", [1, 3000])
@pytest.mark.parametrize("layout", ["unplaced", "slip"])
def test_a_whole_need_not_be_exact(read, rng, layout, scale):
    groups = parts(rng, *(scale * np.array([9, 4, 6, 2])))
    whole = sum(groups.values())
    if layout == "unplaced":
        whole += rng.poisson(0.3 * scale, 20)
    else:
        whole[4] += 7 * scale
    text = saved(stacked(groups | {"Norland": whole}))
    with pytest.raises(ValueError, match="'Norland' matches the sum of the rest"):
        read(text, duplicates="sum")
    assert read(text, duplicates="parts").tolist() == whole.tolist()


@pytest.mark.parametrize("how", ["sum", "parts"])
@pytest.mark.parametrize("error", [(1, 1.1), (0.92, 1.08), (1.2, 1.2)])
def test_a_rough_whole_stops_the_sum(read, rng, error, how):
    groups = parts(rng, 5000, 3000, 900)
    groups["Norland"] = (sum(groups.values()) * rng.uniform(*error, 20)).astype(int)
    text = saved(stacked(groups))
    with pytest.raises(ValueError, match=r"'Norland' (is close to|keeps in step)"):
        read(text, duplicates=how)
    with pytest.warns(UserWarning, match="may be counted twice"):
        assert read(text, duplicates="all").sum() == sum(groups.values()).sum()


@pytest.mark.parametrize(
    "means",
    [(5, 5), (900, 900), (50, 50, 50), (40, 20, 20), (900, 400, 500), (0.2, 0.1, 0.1),
     (30, 20, 20, 20), (9, 8, 7, 5, 4, 3, 2, 1), (5200, 4800, 20)],
)  # fmt: skip
def test_separate_groups_are_added(read, rng, means):
    for _ in range(3):
        groups = parts(rng, *means)
        counts = read(saved(stacked(groups)), duplicates="sum")
        assert counts.tolist() == sum(groups.values()).tolist()


@pytest.mark.parametrize(
    "layout", ["named", "late whole", "late parts", "no labels", "twin", "saved twice"]
)
def test_other_repeats_are_counted_once(read, rng, layout):
    groups = parts(rng, 90, 40, 60, 20)
    everyone = sum(groups.values())
    table = stacked(groups | {"Norland": everyone})
    early, is_whole = table.date < DAYS[9], table.area == "Norland"
    table = {
        "named": table[table.area != "Part A"].replace("Norland", "Total"),
        "late whole": table[~(early & is_whole)],
        "late parts": table[~early | is_whole],
        "no labels": table.drop(columns="area"),
        "twin": stacked({"Norland": everyone, "NOR": everyone}),
        "saved twice": pd.concat([table[is_whole]] * 2),
    }[layout]
    with pytest.raises(ValueError, match="counted twice"):
        read(saved(table), duplicates="sum")
    assert read(saved(table), duplicates="parts").tolist() == everyone.tolist()


@pytest.mark.parametrize("with_world", [False, True])
def test_more_countries_than_dates_beside_their_continents(read, rng, with_world):
    countries = [rng.poisson(mean, 20) for mean in rng.integers(2, 200, 70)]
    groups = {f"Land {i}": counts for i, counts in enumerate(countries)}
    groups |= {f"Continent {i}": sum(countries[i::4]) for i in range(4)}
    if with_world:
        groups |= {"Union": sum(countries[:27]), "World": sum(countries)}
    text = saved(stacked(groups))
    with pytest.raises(ValueError, match="counted twice"):
        read(text, duplicates="sum")
    assert read(text, duplicates="parts").tolist() == sum(countries).tolist()


@pytest.mark.parametrize(
    "layout", ["ages lack a few", "zones share a part", "few dates"]
)
def test_a_less_plain_overlap_stops_the_sum(read, rng, layout):
    groups = parts(rng, 300, 260, 220, 180, 140, 100, 60, 40)
    a, b, c, *_ = groups.values()
    whole = sum(groups.values())
    aged = rng.binomial(whole, 0.96)
    young = rng.binomial(aged, 0.4)
    table = {
        "ages lack a few": stacked(groups | {"0-39": young, "40+": aged - young}),
        "zones share a part": stacked({"Z1": whole - a, "Z2": a + b, "Norland": whole}),
        "few dates": stacked(groups | {"Union": b + c}).query("date <= @DAYS[6]"),
    }[layout]
    with pytest.raises(ValueError, match="counted twice"):
        read(saved(table), duplicates="sum")


@pytest.mark.parametrize("label", ["name", "sex"])
def test_rows_for_people_are_added(read, rng, label):
    labels = {"name": [f"P{i}" for i in range(60)], "sex": rng.choice(["f", "m"], 60)}
    text = saved(pd.DataFrame({"date": DAYS.repeat(3), label: labels[label], "n": 1}))
    assert read(text, duplicates="sum").tolist() == [3] * 20


def test_groups_are_shown_largest_first_and_none_is_advised(read, rng):
    groups = parts(rng, 3, 40, 0)
    with pytest.raises(ValueError) as error:
        read(saved(stacked(groups)))
    shown = re.findall(r"(Part .) +(\d+)", str(error.value))
    assert shown == [(f"Part {k}", str(groups[f"Part {k}"].sum())) for k in "BAC"]
    assert re.findall("where=.*}", str(error.value)) == ["where={'area': 'NAME'}"]


@pytest.mark.parametrize("values", [["Part A", "part c"], "Part A, Part C"])
def test_several_groups_may_be_named(read, rng, values):
    groups = parts(rng, 3, 40, 9)
    counts = read(saved(stacked(groups)), where={"area": values})
    assert counts.tolist() == (groups["Part A"] + groups["Part C"]).tolist()


@pytest.mark.parametrize("how", ["sum", "parts"])
@pytest.mark.parametrize("times", [2, 3])
@pytest.mark.parametrize("unknown", [0, 0.04])
def test_one_label_that_lists_the_cases_several_times(read, rng, unknown, times, how):
    by_age = parts(rng, 25, 60, 40)
    everyone = sum(by_age.values())
    known = {age: rng.binomial(counts, 1 - unknown) for age, counts in by_age.items()}
    again = [stacked({"any": everyone})] * times
    try:
        counts = read(saved(pd.concat([stacked(known), *again])), duplicates=how)
    except ValueError as error:
        assert "counted twice" in str(error)
    else:
        assert counts.tolist() == everyone.tolist()


def test_a_separate_group_with_twice_the_rest_is_added(read, rng):
    groups = parts(rng, 250, 25, 60, 40)
    counts = read(saved(stacked(groups)), duplicates="sum")
    assert counts.tolist() == sum(groups.values()).tolist()


def test_dates_that_the_kept_total_lacks_are_named(read, rng):
    groups = parts(rng, 25, 60, 40)
    table = stacked(groups | {"Total": sum(groups.values())})
    late = table[(table.area != "Total") | (table.date > "2022-05-03")]
    warnings = read(saved(late), duplicates="parts").attrs["warnings"]
    assert "no row for 2022-05-02, 2022-05-03." in " ".join(warnings)


def test_each_group_gives_its_series_or_its_own_error(tmp_path, rng):
    groups = parts(rng, 3, 40)
    stacked(groups | {"Void": [None] * 20}).to_csv(tmp_path / "in.csv", index=False)
    files = CaseFile(tmp_path / "in.csv").groups("area")
    (tmp_path / "in.csv").unlink()  # it has been parsed
    with pytest.raises(ValueError, match="no numbers"):
        files.pop("Void").counts()
    assert files.keys() == groups.keys()
    for name, file in files.items():
        assert file.counts().tolist() == groups[name].tolist()


def test_a_whole_that_reports_on_other_days_stops_the_sum(read, rng):
    wave = 400 * np.exp(np.sin(np.arange(22) / 3))
    by_test = [rng.poisson(share * wave) for share in (6, 1, 0.7, 0.3)]
    groups = {f"Part {i}": counts[2:] for i, counts in enumerate(by_test)}
    text = saved(stacked(groups | {"Norland": sum(by_test)[:-2]}))
    with pytest.raises(ValueError, match="'Norland' is close to the sum of the rest"):
        read(text, duplicates="sum")


@pytest.mark.parametrize("with_totals", [False, True])
def test_of_several_breakdowns_the_fullest_is_kept(read, rng, with_totals):
    everyone = rng.poisson(300, 20)
    tables = []
    for split, known, labels in [
        ("age", 1, "abc"),
        ("sex", 1, "fm"),
        ("job", 0.8, "xyz"),
    ]:
        shares = np.full(len(labels), 1 / len(labels))
        cases = rng.multinomial(rng.binomial(everyone, known), shares)
        groups = dict(zip(labels, cases.T, strict=True))
        groups |= {"Total": cases.sum(axis=1)} if with_totals else {}
        tables.append(stacked(groups, "group").assign(split=split))
    counts = read(saved(pd.concat(tables)), duplicates="parts")
    assert counts.tolist() == everyone.tolist()


def test_two_sources_of_the_same_cases_stop_the_sum(read, rng):
    lab = rng.poisson(400, 20)
    text = saved(stacked({"lab": lab, "clinic": lab - rng.poisson(2, 20)}))
    with pytest.raises(ValueError, match="'lab' matches 'clinic'"):
        read(text, duplicates="sum")


@pytest.mark.parametrize("rows", [3, 5, 40])
def test_rows_with_no_labels_are_added(read, rng, rows):
    cases = rng.poisson(4, (20, rows))
    table = pd.DataFrame({"date": DAYS.repeat(rows), "cases": cases.ravel()})
    assert read(saved(table), duplicates="parts").tolist() == cases.sum(axis=1).tolist()


def test_a_place_called_somme_is_no_sum(read, rng):
    groups = {"Nord": rng.poisson(50, 20), "Somme": rng.poisson(9, 20)}
    counts = read(saved(stacked(groups)), duplicates="parts")
    assert counts.tolist() == sum(groups.values()).tolist()


def test_one_groups_blank_loses_no_case_in_silence(read):
    text = "date,area,n\n" + "".join(
        f"2022-05-0{day},{row}\n"
        for day, rows in enumerate(["N,5 S,2", "N,7 S,", "N,1 S,4"], 1)
        for row in rows.split()
    )
    with pytest.warns(UserWarning, match="(?s)total is 19.*7 of them are left out"):
        np.testing.assert_array_equal(read(text, duplicates="sum"), [7, np.nan, 5])
    assert read(text, duplicates="sum", missing="zero").tolist() == [7, 7, 5]


def test_a_running_total_that_ends_early_is_noted(read, rng):
    groups = {name: new.cumsum() for name, new in parts(rng, 30, 8).items()}
    table = stacked(groups).iloc[:-1]
    lost = f"groups that end earlier, with {groups['Part B'][-2]} cases"
    with pytest.warns(UserWarning, match=lost):
        read(saved(table), duplicates="sum", kind="totals")


def test_the_stated_total_is_that_of_the_period(read, rng):
    counts = read(saved(stacked(parts(rng, 30, 8))), duplicates="sum", start=DAYS[9])
    assert f"The total is {counts.sum():.0f}." in counts.attrs["warnings"][0]


def test_a_group_is_named_by_the_fewest_columns(read, rng):
    table = stacked(parts(rng, 30, 8, 5))
    table.insert(
        1, "code", table.area.map({"Part A": "N1", "Part B": "N2", "Part C": "S1"})
    )
    table["half"] = table.code.str[0]
    table["status"] = rng.choice(["final", "provisional"], len(table))
    with pytest.raises(ValueError, match=r"where=\{'area': 'NAME'\}"):
        read(saved(table))


def test_groups_are_shown_though_some_hold_rates(read, rng):
    cases = rng.poisson(30, 20)
    text = saved(stacked({"cases": cases, "rate": cases / 70}, "measure"))
    with pytest.raises(ValueError, match=r"where=\{'measure': 'NAME'\}"):
        read(text)
    assert read(text, where={"measure": "cases"}).tolist() == cases.tolist()


def test_a_named_total_far_below_its_parts_stops_the_sum(read, rng):
    groups = parts(rng, 9000, 4000) | {"Total": rng.poisson(50, 20)}
    with pytest.raises(
        ValueError, match="'Total' is named as a total, but is far below"
    ):
        read(saved(stacked(groups)), duplicates="parts")


def test_a_whole_cannot_be_named_with_one_of_its_parts(read, rng):
    groups = parts(rng, 90, 40, 60)
    text = saved(stacked(groups | {"Norland": sum(groups.values())}))
    with pytest.raises(ValueError, match=r"'Norland' matches.*counted twice"):
        read(text, where={"area": ["Norland", "Part B"]})
    counts = read(text, where={"area": ["Part A", "Part B"]})
    assert counts.tolist() == (groups["Part A"] + groups["Part B"]).tolist()


ROWS = st.tuples(
    st.integers(1, 6),
    st.sampled_from(["A", "B", "C", "Total", ""]),
    st.sampled_from(["0-9", "10+", "all"]),
    st.sampled_from(["0", "1", "2", "3", "50", "-4", "", "<5"]),
)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(ROWS, min_size=2, max_size=40),
    st.sampled_from([None, "sum", "parts", "all"]),
    st.sampled_from([None, "new", "totals"]),
)
def test_ragged_groups_give_counts_or_sentences(read, rows, how, kind):
    lines = [f"2022-05-0{day},{area},{age},{n}" for day, area, age, n in rows]
    try:
        counts = read(
            "\n".join(["date,area,age,cases", *lines]), duplicates=how, kind=kind
        )
    except ValueError as error:
        assert re.fullmatch(r"[A-Z'r].*[.]", str(error), re.DOTALL)
    else:
        assert not (counts < 0).any()


@pytest.mark.parametrize("kind", ["new", "totals"])
def test_a_blank_on_every_date_is_refused(read, rng, kind):
    groups = parts(rng, 30, 8) | {"Isles": ["<5"] * 20}
    with pytest.raises(ValueError, match="blank on every date"):
        read(saved(stacked(groups)), duplicates="sum", kind=kind)


def test_rows_that_a_group_has_twice(read, rng):
    table = stacked(parts(rng, 40, 70, 55))
    copies = table.iloc[[4, 31]]
    text = saved(pd.concat([table, copies]))
    twice = copies.cases.sum()
    for how, extra in {"parts": 0, "sum": twice, "all": twice}.items():
        counts = read(text, duplicates=how)
        assert counts.sum() == table.cases.sum() + extra
        assert f"They hold {twice} of the cases" in " ".join(counts.attrs["warnings"])


def test_a_second_report_of_another_size_is_no_copy(read, rng):
    table = stacked(parts(rng, 40, 70, 55))
    table = pd.concat([table, table.iloc[[4]].assign(cases=3)])
    assert read(saved(table), duplicates="parts").sum() == table.cases.sum()


def test_a_label_in_another_case_is_the_same_group(read, rng):
    groups = parts(rng, 40, 70, 55)
    whole = sum(groups.values())
    table = stacked({"Västra": whole} | groups)
    table.loc[[0, 8], "area"] = ["VÄSTRA", "Vastra"]
    assert read(saved(table), duplicates="parts").tolist() == list(whole)
    with pytest.raises(ValueError, match=f"Västra +{whole.sum():,}\n"):
        read(saved(table))


def test_a_whole_in_two_spellings_is_one_named_group(read, rng):
    tables = []
    for age in ["0-9", "10+"]:
        groups = parts(rng, 90, 40, 60)
        tables.append(
            stacked({"Norland": sum(groups.values())} | groups).assign(age=age)
        )
    table = pd.concat(tables, ignore_index=True)
    whole = table[table.area == "Norland"].groupby("date").cases.sum()
    table.loc[0, "area"] = "NORLAND"
    counts = read(saved(table), where={"area": "Norland"}, duplicates="sum")
    assert counts.tolist() == whole.tolist()
    with pytest.raises(ValueError, match=r"'Norland' matches.*counted twice"):
        read(saved(table), where={"area": ["norland", "Part B"]}, duplicates="sum")
