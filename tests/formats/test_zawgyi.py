import json
import subprocess
import sys
import unicodedata

import pytest

from miner.formats.encodings.zawgyi_letters import to_unicode
from miner.formats.options import ReadOptions
from miner.index.adding.files import add_files
from miner.index.protocol import Added
from miner.lexicon.loading import read_lexicons
from miner.records import Record
from tests.index.samples import texts

# "I will go to school" and "The weather is good today".
ZAWGYI = ["ကၽြန္ေတာ္ ေက်ာင္းသြားမယ္။", "ဒီေန႔ ရာသီဥတု ေကာင္းတယ္။"]
UNICODE = ["ကျွန်တော် ကျောင်းသွားမယ်။", "ဒီနေ့ ရာသီဥတု ကောင်းတယ်။"]
# Shan, Mon and Karen, which use code points that Zawgyi uses too, and Burmese that is valid either way.
OTHERS = ["မႂ်ႇသုင်ၶႃႈ", "မိူင်းတႆး", "မ္ၚဵုရအဴ", "ဘာသာမန်", "တၢ်ဘျုး", "ဂီၤလၢအဂ့ၤ", "သြ", "မြေ"]


@pytest.mark.parametrize(
    ("name", "layout"),
    [
        ("a.txt", lambda number, text: text),
        ("a.tsv", lambda number, text: f"my-{number}\t{text}"),
        ("a.jsonl", lambda number, text: json.dumps({"text": text})),
    ],
)
def test_each_record_is_judged_on_its_own(read, notes, name, layout):
    given = [UNICODE[1], *ZAWGYI, *OTHERS]
    records, _ = read("\n".join(map(layout, range(99), given)), name, "my")
    assert [record.text for record in records] == [UNICODE[1], *UNICODE, *OTHERS]
    assert notes().count(f"{name}: Burmese in Zawgyi, first at line 2") == 1


@pytest.mark.parametrize(
    ("zawgyi", "unicode"),
    [
        ("ေၾကာင့္", "ကြောင့်"),  # Two signs before their consonant.
        ("သေဘၤာ", "သင်္ဘော"),  # Kinzi.
        ("အဂၤလိပ္ သႀကၤန္ သခ်ႋဳင္း", "အင်္ဂလိပ် သင်္ကြန် သင်္ချိုင်း"),
        ("မႏၲေလး ကမၻာ ပစၥည္း ဗုဒၶ", "မန္တလေး ကမ္ဘာ ပစ္စည်း ဗုဒ္ဓ"),  # Stacked consonants.
        ("ဥကၠ႒ က႑ ျပႆနာ", "ဥက္ကဋ္ဌ ကဏ္ဍ ပြဿနာ"),  # Ligatures.
        ("ေပၚ မႈ ေရႊ ၿမိဳ႕", "ပေါ် မှု ရွှေ မြို့"),
        ("ကၽြႏ္ုပ္ ေယာက္်ား ေက်ာ္", "ကျွန်ုပ် ယောက်ျား ကျော်"),
        ("ဘ၀ ၀င္ ေ၀း ၂၀၁၀ခု ၀.၅ ၇က္ ၇ ခု", "ဘဝ ဝင် ဝေး ၂၀၁၀ခု ၀.၅ ရက် ၇ ခု"),  # Digits, and digits as letters.
        ("၄င္း ၎ ၎င္း ယာဥ္ ေစ်း", "၎င်း ၎င်း ၎င်း ယာဉ် ဈေး"),
        ("ကုိ ကိိဳ သည္ ့ \u200bေရ", "ကို ကို သည့် ရေ"),  # Slips of typing.
    ],
)
def test_letters_are_converted(zawgyi, unicode):
    assert to_unicode(zawgyi) == unicodedata.normalize("NFC", unicode)


def test_unicode_is_left_alone(read, notes):
    records, _ = read("\n".join(UNICODE + OTHERS), language="my")
    assert [record.text for record in records] == UNICODE + OTHERS
    assert "Zawgyi" not in notes()


def test_a_document_may_mix_paragraphs_and_quote_unicode(read):
    layout = "{}\n" + UNICODE[0] + "\n{} {} (2020, WHO) မိူင်းတႆး"
    (record,), _ = read(json.dumps({"text": layout.format(ZAWGYI[1], *ZAWGYI)}), "a.jsonl", "my")
    assert record.text == layout.format(UNICODE[1], *UNICODE)


def test_a_seed_is_converted_on_the_side_that_needs_it(read_pairs):
    lines = [f"{left}\t{right}" for left, right in zip(OTHERS, ZAWGYI, strict=False)]
    pairs, _ = read_pairs("\n".join(lines), languages=("shn", "my"))
    assert pairs == list(zip(OTHERS, UNICODE, strict=False))


def test_a_dictionary_is_converted(save):
    path = save("ေက်ာင္း\tschool\nေကာင္း\tgood\nေရ\twater\nလမ္း\troad\nအိမ္\thouse\n", "words.tsv")
    assert read_lexicons([path]).source_words == ["ကျောင်း", "ကောင်း", "ရေ", "လမ်း", "အိမ်"]


@pytest.mark.parametrize("is_document", [False, True])
def test_adding_a_file_again_converts_what_was_stored_and_repeats_nothing(store, save, is_document):
    store.add("my", "my", [Record("", text, is_document, has_own_id=False) for text in ZAWGYI])
    ids = [sentence.id for _, sentence in store.scan("my")]
    arguments = "my", [save("\n".join(ZAWGYI))], "my", ReadOptions(split="always" if is_document else "auto")
    assert add_files(store, *arguments) == Added(changed=2, sentences=2)
    assert add_files(store, *arguments) == Added(unchanged=2)
    assert texts(store, "my") == sorted(UNICODE)
    assert [sentence.id for _, sentence in store.scan("my")] == ids


def test_other_text_does_not_load_the_detector(save):
    path = save("\n".join(["Grüße", "ქართული", "ภาษาไทย", *UNICODE]))
    program = (
        "import sys; from miner.formats.corpus import open_corpus\n"
        "assert len(list(open_corpus(sys.argv[1:], 'my').records())) == 5\n"
        "assert 'myanmartools' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program, path], check=True)
