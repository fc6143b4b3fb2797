"""Known maps, written as tables in random dialects, come back right, marked about what is wrong, or declined.

Each list of spellings has some that `import` knows and, after them, some that it must never be taught.
IMPORT_SEEDS=2000 tries more tables.
"""
import os
import random
import re
import tomllib
from collections import Counter
from dataclasses import dataclass

import pytest

from point_lists import as_csv, as_xlsx

HEADINGS = {"type": ["Data type", "数据类型", "Size", "Kodierung", "存放方式"],
            "unit": ["Unit", "单位", "Einheit", "量纲"],
            "scale": ["Scale", "Gain", "系数", "变比", "Wertigkeit", "折算"],
            "notes": ["Notes", "备注", "Description", "Hinweis", "附言"]}
TYPES = {"int16": ["int16", "S16", "16位有符号", "signed short", ">h", "VZ2", "短码"],
         "uint16": ["uint16", "WORD", "无符号16位", "Unsigned Integer", "GZ2", "正码"],
         "uint32": ["uint32 CDAB", "DWORD", "32位无符号 低字在前", "GZ4", "长正码"],
         "float32": ["float32_CDAB", "REAL", "浮点", "GK4", "实型"]}
UNITS = {"°C": ["°C", "℃", "Degrees celsius", "Grad Celsius", "摄氏"], "%RH": ["%RH", "% r.F."], "rpm": ["rpm", "U/min"],
         "kW": ["kW", "千瓦", "Kilowattleistung"], "bar": ["bar", "巴"]}
NUMBERS = [("Room temp", "回风温度", "°C"), ("Outdoor temp", "室外温度", "°C"), ("Room humidity", "回风湿度", "%RH"),
           ("Fan speed", "风机转速", "rpm"), ("Input power", "整机功率", "kW"), ("Suction pressure", "吸气压力", "bar")]
ALARMS = [("Water leak alarm", "漏水告警"), ("Smoke alarm", "烟雾报警"), ("High pressure alarm", "高压报警")]
IN_WORDS = ["Register/{0}", "除以{0}", "实际值*{0}", "x{0}", "in steps of {1}",
            "geteilt durch {0}", "{0} counts a unit", "缩为{0}份"]
IN_NO_FIGURES = ["tenths", "一位小数", "last digit is a decimal", "末位是小数", "ten counts make one"]
POLARITIES = ["{raised}=Alarm", "{clear}=OK", "{clear}:正常 {raised}:告警", "Alarm={raised} Normal={clear}",
              "{raised}报警 {clear}正常", "{raised}=Störung {clear}=Gut", "reads {clear} while all is well",
              "平时读到{clear}", "{clear}/{raised}"]
LOW_IN_WORDS = ["active low", "inverted", "常闭", "drops out when it trips", "出事则归零"]
CODES = ["{off}=Off {on}=On", "On={on}, Off={off}", "停机:{off} 运行:{on}", "{off} 关机 {on} 开机",
         "Aus={off} Ein={on}", "{on}→转 {off}→歇"]
TOPICS = {"type": "type|Signed|Unsigned", "word_order": "word order|type", "factor": "scale",
          "unit": "unit|Unit|not read", "raised_at": "polarity", "on_code": "codes|scale or type"}


@dataclass
class Row:
    cells: dict
    truth: dict


def number_row(pick, dialect, title, unit):
    kind = pick(["int16", "int16", "float32"] if unit == "°C" else list(TYPES))
    divisor = pick([0.1, 1, 10] if unit == "rpm" else [1, 10, 100])
    cells = {"title": title, "type": dialect["types"][kind], "unit": pick(UNITS[unit])}
    if dialect["scale"] in ("multiplies", "divides"):
        cells["scale"] = f"{1 / divisor if dialect['scale'] == 'multiplies' else divisor:g}"
    elif dialect["scale"] == "unit":
        cells["unit"] = f"{1 / divisor:g} {cells['unit']}"
    elif divisor > 1:
        cells["notes"] = pick(IN_WORDS + IN_NO_FIGURES * (divisor == 10)).format(divisor, 1 / divisor)
    else:
        divisor = 1
    order = {"word_order": "cdab"} if kind.endswith("32") else {}
    return Row(cells, {"type": kind, "factor": 1 / divisor, "unit": unit, **order})


def alarm_row(pick, title):
    raised = pick([0, 1])
    notes = pick(POLARITIES + ([""] if raised else LOW_IN_WORDS)).format(raised=raised, clear=1 - raised)
    return Row({"title": title, "type": "bit", "notes": notes}, {"raised_at": raised})


def random_table(seed):
    generator = random.Random(seed)
    pick, language = generator.choice, generator.randrange(2)
    # Half of the tables keep to known headings, so that their cells are what is tried.
    headings = {key: pick(spellings[:-2] if seed % 2 else spellings) for key, spellings in HEADINGS.items()}
    headings |= {"title": ["Name", "名称"][language], "address": ["Address", "地址"][language]}
    dialect = {"types": {kind: pick(spellings) for kind, spellings in TYPES.items()},
               "scale": pick(["multiplies", "divides", "unit", "notes"])}
    numbers = generator.sample(NUMBERS, pick([1, 3, 6]))
    rows = [number_row(pick, dialect, number[language], number[2]) for number in numbers]
    rows += [alarm_row(pick, titles[language]) for titles in ALARMS]
    on = pick([0, 1])
    codes = pick(CODES).format(on=on, off=1 - on)
    rows.append(Row({"title": ["Unit state", "机组状态"][language], "type": "uint16", "notes": codes}, {"on_code": on}))
    generator.shuffle(rows)
    register = 40001
    for row in rows:
        row.truth["register"] = register
        row.cells["address"] = f"{register} bit0" if "raised_at" in row.truth else register
        register += 2 if "word_order" in row.truth else 1
    keys = generator.sample(list(headings), len(headings))
    return rows, [[headings[key] for key in keys], *([row.cells.get(key, "") for key in keys] for row in rows)]


def facts_of(name, point, loaded):
    states = loaded.get("states", {}).get(name, {})
    on = states.get("on") or states.get("ein") or next((one for one in states.values() if one.get("zh") == "转"), {})
    return {"type": point.get("type", "int16"), "word_order": point.get("word_order", "abcd"),
            "unit": point.get("unit"),
            "factor": pytest.approx(point.get("multiply", 1) / point.get("divide", 1)),
            "raised_at": point["kind"] == "alarm" and int(point.get("on") != 0 and point.get("off") != 1),
            "on_code": on.get("code"), "register": point["register"]}


def test_every_row_comes_back_right_marked_or_declined(attempt):
    outcomes = Counter()
    for seed in range(int(os.environ.get("IMPORT_SEEDS", 40))):
        rows, table = random_table(seed)
        result = attempt(as_xlsx(a=table) if seed % 5 == 0 else as_csv(table, ",;\t"[seed % 3]))
        assert result.returncode == 0, (seed, result.stderr)
        loaded = tomllib.loads(result.stdout)
        names = {point["register"]: name for name, point in reversed(loaded["points"].items())}
        for number, row in enumerate(rows, 2):
            if (name := names.get(row.truth["register"])) is None:
                assert re.search(rf"not used: .*row {number}: ", result.stderr), (seed, row)
                outcomes["declined"] += 1
                continue
            point = loaded["points"][name]
            facts = facts_of(name, point, loaded)
            for key in (key for key, value in row.truth.items() if facts[key] != value):
                assert re.search(TOPICS[key], point.get("assumed", "")), f"{seed}, {key}: {table[0]} {row} {point}"
            outcomes["marked" if "assumed" in point else "right"] += 1
    print(outcomes)
    # Marking everything would pass the loop above.
    assert outcomes["right"] > outcomes.total() / 4 > outcomes["declined"]
