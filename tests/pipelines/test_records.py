"""Ground-motion files. The synthetic ones are written here, from known values."""

import numpy as np
import pytest
from pytest import approx

from quakesift import InputError
from quakesift_pipelines.readers.ground_motions import reader
from quakesift_pipelines.readers.ground_motions.suites import read_suite

G = (0.3 * np.sin(np.arange(300) / 3) * np.exp(-np.arange(300) / 40) + 1e-5).round(7)
NGA, OLDER = "NPTS=    300, DT=   .0100 SEC,", "  300    0.0100    NPTS, DT"


def at2(sizes=NGA, kind="ACCELERATION TIME SERIES IN UNITS OF G", title="Synthetic, 090", width=15):
    rows = ("".join(f"{value:{width}.7E}" for value in row) for row in G.reshape(-1, 5))
    return "\n".join(["PEER NGA STRONG MOTION DATABASE RECORD", title, kind, sizes, *rows])


def dyna(**changes):
    header = {"EVENT_NAME": "Synthetic", "SAMPLING_INTERVAL_S": 0.01, "NDATA": 300, "STREAM": "HNE"}
    header |= {"UNITS": "cm/s^2", "PGA_CM/S^2": -980.665 * G.max(), "DATA_TYPE": "ACCELERATION"} | changes
    return "\n".join(
        [*(f"{key}: {value}" for key, value in header.items()), *(f"{v:.6f}" for v in 980.665 * G)]
    )


def columns(heading="# units: g\n", between=" ", scale=1, point="."):
    rows = (f"{n / 100:.2f}{between}{scale * value:.6e}".replace(".", point) for n, value in enumerate(G))
    return heading + "\n".join(rows) + "\n"


def read(tmp_path, content, units=None):
    (tmp_path / "record").write_bytes(content if isinstance(content, bytes) else content.encode())
    return reader.read_record(tmp_path / "record", units)


GOOD = {
    "NGA": at2(),
    "older": at2(OLDER),
    "full fields": at2().replace(" -", "-"),
    "ESM": dyna(),
    "ESM in m/s2": dyna(UNITS="m/s^2", **{"PGA_CM/S^2": ""}).split("ACCELERATION")[0]
    + "ACCELERATION\n"
    + "\n".join(f"{v:.8f}" for v in 9.80665 * G),
    "AFAD from Windows": dyna(LOCATION="Düzce Şehir", DATA_TYPE="Acceleration")
    .replace("\n", "\r\n")
    .encode("cp1254"),
    "columns": columns(),
    "CSV": columns("PGA 0.3 g\ntime_s,acceleration_m_s2\n", ",", 9.80665),
    "Turkish Excel": columns("Zaman (s);İvme (cm/sn²)\n", ";", 980.665, ",").encode("utf-8-sig"),
    "UTF-16": columns("t\tgal\n", "\t", 980.665).encode("utf-16"),
}


@pytest.mark.parametrize("name", GOOD)
def test_each_form_gives_the_same_record_in_its_own_units(tmp_path, name):
    record = read(tmp_path, GOOD[name], "in/s2")
    assert record.component.acceleration_g == approx(G, abs=1e-7)
    assert (record.component.step_s, record.doubts, record.is_vertical) == (0.01, [], False)


BAD = [
    (at2()[:-700], "NPTS is 300, but it holds 254 values. It is cut off"),
    (at2()[:-4], "cut off inside its last number"),
    (at2()[:-1], "cut off inside its last number"),
    (at2()[:60], "cut off inside its header"),
    (at2() + "\n 1.0", "holds 301 values"),
    (at2().replace("E-02", "E-0x", 1), r"line \d+: '.*E-0x' is not a number"),
    (at2(kind="VELOCITY TIME SERIES IN UNITS OF CM/S"), "not acceleration"),
    (at2(kind="ACCELERATION"), "should name its units"),
    (at2("NPTS= 300"), "should give NPTS and DT"),
    (at2("NPTS= 300, DT= 0 SEC"), "time step is 0"),
    (dyna()[:-500], "NDATA is 300, .* cut off"),
    (dyna()[:-3], "cut off inside its last number"),
    (dyna()[:70], "gives no DATA_TYPE"),
    (dyna(DATA_TYPE="ACCELERATION RESPONSE SPECTRUM"), "Use the file of acceleration"),
    (dyna(UNITS="counts"), "UNITS are 'counts'"),
    (dyna(UNITS="mm/s^2"), "header gives a peak of"),
    ("STRONG GROUND MOTION RECORDS OF TURKIYE\nN-S E-W U-D\n1.0 2.0 3.0\n", "AFAD's older form"),
    (columns(""), "does not state its units"),
    (columns("# g or m/s2\n"), "names g and m/s2"),
    (columns("# %g\n"), "does not state its units"),
    (columns("time velocity\n"), "a record is acceleration against time"),
    (columns(scale=981), "peak is 259 g"),
    (columns(scale=0), "peak is 0 g"),
    (columns()[:-5], "cut off inside its last number"),
    (columns()[:-15], "line 301 should hold two values, and holds 1. It is cut off"),
    (columns(between=" 0 "), "holds 3"),
    (columns().replace("\n1.50", "\n#1.50"), "line 153: the time goes from 1.49 to 1.51"),
    (columns().replace("0.00 1.000000e-05", "0.00 nan"), "line 2: 'nan' is not a number"),
    (columns().replace("0.00 1.000000e-05", "n/a 1e-05"), "line 2: 'n/a' is not a number"),
    (columns().replace("1.000000e-05", "1e999"), "'1e999' is not a number"),
    ("# g\n0 0.1\n", "it has 1"),
    ("", "it is empty"),
    ("words\n", "no row of numbers"),
    (b"PK\x03\x04\x00\x00" + bytes(range(256)), "not text"),
]


@pytest.mark.parametrize(("content", "message"), BAD, ids=[message[:20] for _, message in BAD])
def test_a_bad_record_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"record: .*{message}"):
        read(tmp_path, content)


def test_a_record_past_the_limit_is_refused_unread(tmp_path):
    with pytest.raises(InputError, match="at most 10,000,000 bytes"):
        read(tmp_path, b"0" * (reader.MAX_BYTES + 1))


def test_a_suite_takes_files_and_pairs_and_refuses_what_would_bias_it(tmp_path):
    (tmp_path / "pair").mkdir()
    for name, text in {"a": at2(), "pair/1": columns(scale=-1), "README.md": "", ".hidden": ""}.items():
        (tmp_path / name).write_text(text)
    for second, message in [
        (None, "holds two components, and this has 1"),
        (columns(scale=2), "the same record as"),
        (columns()[:1000].rpartition("\n")[0] + "\n", "may be cut off"),
        (dyna(STREAM="HNZ").replace("\n0.009807", "\n90.009807"), "a vertical component"),
    ]:
        if second:
            (tmp_path / "pair/2").write_text(second)
        with pytest.raises(InputError, match=message):
            read_suite([tmp_path], None)
    (tmp_path / "pair/2").write_text(columns() + "3.00 0.0\n")
    assert [(each.name, len(each.components)) for each in read_suite([tmp_path], None)] == [
        ("a", 1),
        ("pair", 2),
    ]


@pytest.mark.parametrize(
    ("name", "form", "count", "step_s", "first_g"),
    [
        ("H-E12140.AT2", "PEER AT2", 7802, 0.005, -0.4524259e-02),
        ("RSN1158_KOCAELI_DZC180.AT2", "PEER AT2", 5437, 0.005, -0.6771543e-03),
        ("19991112165722_1401_mp_RawAcc_E.asc", "AFAD ASCII", 5590, 0.01, -0.014 / 980.665),
        ("TK.4409..HNE.D.20230206.102449.C.ACC.ASC", "ESM ASCII", 21000, 0.005, 0),
        ("p695/RSN1111_KOBE_NIS000.txt", "two columns", 4096, 0.01, 5.126105e-05),
    ],
)
def test_real_records_are_read_as_they_are_printed(reference_data, name, form, count, step_s, first_g):
    record = reader.read_record(reference_data / "ground_motions" / name, "g")
    own = record.component
    assert (record.format, len(own.acceleration_g), own.step_s) == (form, count, step_s)
    assert own.acceleration_g[0] == approx(first_g)
