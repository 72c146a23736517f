import pytest
from hypothesis import given
from hypothesis import strategies as st

from miner.records import Record
from miner.text.sentences.splitting import sentences_of, split_sentences

# A language, and text with ¦ at each sentence's end.
TEXTS = [
    ("de", "Am 17. November kam Dr. Berg.¦ Er sagte: „Es regnet.¦ Wir bleiben.“¦ Gut."),
    ("de", "Sie wurde 40.¦ Das feierte sie im 3. Stock.¦ Es war 1999.¦ Gäste kamen viele."),
    ("de", "der zug kommt am 3. mai.¦ er hält z. b. in ulm.¦ wir warten."),
    ("de", "Es gilt gem. § 3 Abs. 2 Ziff. 4.¦ Das Az. 2 B 7/19 fehlt.¦ Das Auto hat ABS.¦ 20 Tage bleiben."),
    ("es", "Los JJ. OO. empiezan hoy en EE. UU.¦ La gente espera."),
    ("fr", "Il cite l'art. L. 121-3 du code.¦ Il aime l'art.¦ Paul aussi."),
    ("pl", "Ma ok. 20 lat i mieszka przy ul. Długiej.¦ Wszystko jest ok.¦ Jan też."),
    ("ru", "Это завод им. Кирова у ст. Лесная.¦ Я сказал им.¦ Они ушли."),
    ("fr", "Il a dit : « Il pleut. »¦ Nous restons."),
    ("en", "Mr. Lee paid $3.50 in the U.S. on Friday.¦ Drivers are waiting."),
    ("en", "It opened in May.¦ Visitors came from the U.S.¦ The U.S. Navy did not."),
    ("en", "Maj. Gen. A. B. Silva paid Rs. 500 for No. 7.¦ He left."),
    ("en", "The road is shut.¦Police sent cars away.¦ See www.Example.org or Node.js."),
    ("en", '"Why?" she asked.¦ "Well... because."¦ It was so.¦ Nobody knew.'),
    ("en", "1. Open the lid.¦ 2. Pour the water."),
    ("en", "3.1.4. Cleaning the filter"),
    ("en", "A.2. Spare parts for version 2.4.1.¦ Order them early."),
    ("hr", "Most je otvoren 7. lipnja 1931. godine.¦ Dug je 200 metara."),
    ("hu", "A híd 1931. június 7. óta áll.¦ Ma is használják."),
    ("tr", "Köprü 16. yüzyılda yapıldı.¦ IV. Murat onu onardı."),
    ("hsb", "Dźensa so dešćuje.¦ Jutře budźe rjenje."),
    ("zu", "Imvula iyana.¦ uThemba usekhaya."),
    ("el", "Πού είσαι;¦ Είμαι εδώ."),
    ("hy", "Անձրև է գալիս:¦ Մենք տանն ենք։¦ Լավ է։"),
    ("ka", "დღეს წვიმს.¦ ჩვენ სახლში ვართ."),
    ("ur", "آج بارش ہے۔¦ کیا تم آؤ گے؟¦ ہاں۔"),
    ("hi", "डॉ. एम. के. शर्मा आए|¦ वे बैठे।¦ सब खुश हैं|"),
    ("si", "එම්. ඩී. පෙරේරා පැමිණියේ ය.¦ ඔහු කතා කළේය.¦පසුව ඔහු ගියේය."),
    ("ta", "திரு. எம். கே. ராமன் வந்தார்.¦ அவர் பேசினார்."),
    ("am", "ዛሬ ዝናብ አለ፡፡¦ ቤት ነን።¦ ትመጣለህ፧¦ አዎ::¦ ጥሩ፡ነው።"),
    ("km", "ខ្ញុំទិញត្រី សាច់ ។ល។ នៅផ្សារ។¦ ថ្ងៃនេះភ្លៀង ។¦ យើងនៅផ្ទះ៕"),
    ("my", "သူ၏ အိမ်၊ ကား ရှိသည်။¦ မိုးရွာသည်။"),
    ("zh", "你好。¦他说：“好的。”¦“再见！”"),
    ("ja", "幅は２．５メートルだ．¦「行こう。」と彼は言った。¦雨だ！"),
    ("bo", "ང་ཁྲོམ་ལ་ཕྱིན་ནས། ཤིང་ཏོག་ཉོས་པ་ཡིན།¦ དེ་རིང་ཆར་པ་འབབ་ཀྱི་འདུག¦ ང་ཚོ་ནང་ལ་བསྡད་ཀྱི་ཡོད།"),
    ("lo", "ມື້ນີ້ຝົນຕົກໜັກຫຼາຍຢູ່ໃນເມືອງ ພວກເຮົາຈຶ່ງພັກຜ່ອນຢູ່ເຮືອນໝົດມື້.¦ ມື້ອື່ນຈະໄປຕະຫຼາດ."),
    ("th", "สะพานแห่งนี้สร้างขึ้นเมื่อ พ.ศ. 2475 และเปิดให้รถวิ่งได้แล้ว¦ เขาพาเด็ก ๆ ไปดูเรือของ NASA ที่ริมแม่น้ำ"),
]


@pytest.mark.parametrize(("language", "text"), TEXTS)
def test_sentence_ends(language, text):
    assert split_sentences(text.replace("¦", ""), language) == [part.strip() for part in text.split("¦")]


@given(st.text('Ab1 .!…|:\n"«»„“中。．กๆ།ག፡ක', max_size=60), st.sampled_from(["de", "fr", "zh", "xx"]))
def test_splitting_loses_nothing(text, language):
    assert "".join("".join(split_sentences(text, language)).split()) == "".join(text.split())


def test_only_documents_are_split():
    records = [Record("d", "It rains. We stay.", is_document=True), Record("5", "It rains. We stay.")]
    assert [sentence.id for sentence in sentences_of(records, "en")] == ["d:1", "d:2", "5"]


@pytest.mark.parametrize("mark", [";", ",", " –"])
def test_an_overlong_stretch_is_cut_at_a_weaker_boundary(mark):
    text = f"the river rose by 1,5 metres{mark} " * 100
    pieces = split_sentences(text, "en")
    assert all(piece.endswith(mark) and len(piece) < 300 for piece in pieces)
    assert " ".join(pieces) == text.strip()


@pytest.mark.parametrize(("is_document", "remedy"), [(True, "add stops"), (False, "--split always")])
def test_what_stays_too_long_gets_one_note(caplog, is_document, remedy):
    caplog.set_level("INFO", "miner")
    records = [
        Record(name, "word " * size, is_document) for name, size in [("a", 499), ("b", 500), ("c", 900)]
    ]
    assert len(list(sentences_of(records, "en"))) == 3
    (note,) = caplog.messages
    assert "2 in the en text, first at id b" in note and remedy in note
