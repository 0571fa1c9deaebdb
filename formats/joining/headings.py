"""The headings of an ERP's sheets. Each pattern is for a heading's key: lower case, with no accents."""

import re
from fractions import Fraction

from schedcert.formats.tables import vocabulary
from schedcert.formats.tables.constraints.headings import is_deadline, plain_field
from schedcert.formats.tables.vocabulary import JOBS, LOOSE_DATES, TIME_UNITS, bare_key, key

_ID = "(?:s|id|no|nr|n|num|number|#|code|ref|name|s?nummer|snr|numero|numer|nro|kod|号|编号|番号)?"
_BEFORE = "(?:(?:no|n|nr|num|numero|code|codigo|codice|cod|ref|id)(?:de|del|di|do|da|d)?)?"
_PIECES = (
    "(?:pieces?|pcs?|parts?|units?|items?|ea|each|stuck|stueck|stk|st|piezas?|unidad|unite|pezz[oi]|pecas?|"
    "stuks?|styck|kpl|szt|sztuke|ks|kus|adet)"
)
_PER = "(?:per|pro|je|par|por|na|an?|a l)"
_UNIT = f"(?:{'|'.join(TIME_UNITS)}|m|stunde|heure|hora|ora|ore|uur)"

_KEYS = {
    "job": """(?:work|works|production|prod|shop|mfg|manufacturing|process|planned)?(?:order|job)|wo|mo|
        (?:fertigungs|produktions)?auftrag|fa|of|ordre(?:defabrication)?|commande|orden(?:de[a-z]+)?|
        pedido|ordem(?:de[a-z]+)?|ordine(?:di[a-z]+)?|commessa|(?:werk|productie|tillverknings)order|
        tilaus|tyo|zlecenie|zakazka|siparis|isemri|заказ|订单|工单|注文""",
    "item": """(?:stock|finished|end)?(?:item|part|product|material|article)|sku|pn|routing|route|
        artikel|teile?|sach|produkt|erzeugnis|arbeitsplan|produit|reference|gamme|articulo|producto|
        referencia|articolo|prodotto|artigo|produto|nimike|tuote|wyrob|indeks|vyrobek|urun|изделие|
        артикул|деталь|产品|物料|品目""",
    "centre": """workcent(?:er|re)|wc|(?:work)?ctr|wrkctr|(?:resource|machine|capacity|
        equipment)(?:group|grp|type|pool)|(?:work)?cell|arbeitsplatz(?:gruppe)?|(?:maschinen|ressourcen|
        kapazitats)gruppe|(?:poste|centre)de(?:travail|charge)|poste|centro(?:d[ei](?:trabajo|trabalho|
        lavoro))?|puesto(?:detrabajo)?|werkplek|(?:maskin|produktions)grupp|kuormitusryhma|tyopiste|
        stanowisko|gniazdo|pracoviste|ismerkezi|рабочиицентр|工作中心""",
    "machine": """(?:assigned|eligible|primary|preferred|allowed|possible)?(?:machine|resource|
        equipment)|asset|(?:work)?station|maschinen?|ressource|anlage|maquina|recurso|macchina|maskin|
        kone|maszyna|stroj|makine|станок|机器|设备""",
    "alternative": """(?:alt|alternate|alternative|backup|secondchoice)(?:machine|workcent(?:er|re)|
        wc)?s?[0-9]?|(?:alternativ|ausweich)(?:maschine|arbeitsplatz)""",
    "operation": """(?:routing|route)?(?:operation|oper|opr|opn|op|step|task|stage)(?:seq|sequence|order)?|
        seq|sequence|pos|position|vorgang|arbeitsgang|arbeitsfolge|avo|ag|schritt|etape|phase|operacion|
        paso|secuencia|operazione|fase|operacao|etapa|bewerking|stap|steg|vaihe|operacja|operace|
        operasyon|операция|工序|工程""",
    "family": "(?:product|setup|item|part)?(?:family|familie|famille)|setup(?:group|class)",
}
_AMOUNTS = {
    "per": "per|base(?:quantity|qty)|basis(?:menge)?|(?:quantity|qty)basis|per(?:quantity|qty)",
    "quantity": """(?:order|ordered|job|wo|planned|plan|required|req|total|target|open|remaining|lot|
        batch|make|production|prod)?(?:quantity|qty)(?:ordered|required|planned|open|remaining|tomake|toproduce|
        due)?|(?:lot|batch)size|pieces|pcs|units|demand|(?:auftrags|soll|bestell)?menge|stuckzahl|
        losgrosse|anzahl|quantite|qte|cantidad|quantita|qta|quantidade|qtd|aantal|antal|kvantitet|maara|
        ilosc|mnozstvi|miktar|количество|数量""",
    "capacity": """(?:machine|max)?capacity|(?:no|nr|number|#)?(?:of)?(?:parallel|
        identical)(?:machines)?|(?:no|nr|number|#)(?:of)?machines|(?:machine)?count|kapazitat|
        anzahlmaschinen|capacite|capacidade?|capacita|capaciteit|kapacitet|kapasiteetti|kapacita|kapasite""",
    "d": """(?:order|wo|job|req)?due(?:date)?|(?:req|reqd)date|(?:basic|planned|required)?(?:finish|end)date|
        (?:liefer|end|fertigstellungs|wunsch|eckend)termin|falligkeitsdatum|(?:date)?d?echeance|delai|
        livraison|(?:fecha|data)?(?:de|di)?(?:entrega|consegna|vencimiento)|leverdatum|leveransdatum|
        toimituspaiva|terminrealizacji|teslimtarihi""",
    "release": "(?:freigabe|start)termin|freigabedatum|fruhesterstart|datedelancement|fechadeliberacion",
}


def _pattern(lines: str) -> re.Pattern[str]:
    return re.compile("".join(lines.split()))


_FIELDS = {
    **{field: _pattern(f"{_BEFORE}(?:{words}){_ID}") for field, words in _KEYS.items()},
    **{field: _pattern(words) for field, words in _AMOUNTS.items()},
}
_SHORT_HEADINGS = {"amount": "quantity", "activity": "operation", "delivery": "d"}
_SETUP = re.compile(
    r"setup|^(?:est|std)?set(?:hours|hrs)|"
    r"settingtime|changeover|makeready|teardown|^fixed|^prep|rust|reglage|prepara|attrezzaggio|omstel|"
    r"insteltijd|stalltid|asetusaika|przezbroj|serizeni|hazirlik|наладк|准备|段取|"
    r"(?:per|pro|je)(?:lot|batch|order|los)|(?:outside|subcontract|external)(?:time|days|hours)"
)
_RUN = re.compile(
    rf"^(?:std|standard|unit|machine|planned|est)?(?:run|cycle)|^te{_UNIT}?$|"
    rf"^(?:std|standard)?{_UNIT}$|time|duration|zeit|dauer|temps|duree|tiempo|tempo|"
    r"duracion|durata|tijd|tid|aika|kesto|czas|время|时间|工时|時間|"
    rf"^(?:std|standard|machine|labou?r|processing|process|op|operation|planned|est|estimated){_UNIT}|"
    rf"^(?:est|std)?prod(?:uction)?{_UNIT}"
)
# These are for a heading's words, with "per" for a slash.
_NO_RUN = re.compile(
    r"\b(?:wait|queue|move|lead|trans|cool|dry|cur(?:e|ing)|lag|actual|start|end|finish|due|release|ready|"
    r"down|shift|total|over|rest|warte|liege|attente|espera|attesa|arbeitszeit|working|opening)"
)
_NO_TIME = re.compile(r"\b(?:cost|price|kosten|crew|operators?|people|scrap|code|id|type|hourly rate)\b")
_RATE = re.compile(rf"(?<!per )\b(?:{_PIECES}|qty|quantity|output|rate) {_PER} {_UNIT}\b|^[pu]ph$")
_MAY_BE_RATE = re.compile(r"(?:run |production |hourly )?(?:rate|output|throughput|cadence|leistung)\b")
_FOR_PIECES = re.compile(
    rf"(?:\b(?:per|pro|je|par|por|na)\b|/) ?(?:(\d[\d,.]*)|(hundred|thousand)|{_PIECES}\b)"
)
_PIECE_TIME = re.compile(
    "unit(?:aire|ario)|(?:unit|piece)time|stuckzeit|stycktid|stuktijd|kappaleaika|jednostk"
)
_PLAIN = re.compile(
    r"u[o/]?m|unit(?:ofmeasure)?|einheit|rev(?:ision)?|(?:unit|sales|order)?(?:price|cost|value)|currency|planner|"
    r"(?:order|entry|creation)date|created(?:on|by|date)?|(?:sales|customer)(?:order|po|ref)(?:no|number)?|"
    r"(?:item|part|product|material|article|operation|op|step|task|machine|workcent(?:er|re))(?:name|desc)|"
    r"(?:material)?kurztext|benennung|libelle|descrizione|descricao|omschrijving|klant|kund|asiakas|klient"
)
_OTHER_UNITS = {"m": "minutes", "stunde": "hours", "heure": "hours", "hora": "hours", "ora": "hours"}
_UNITS = {**TIME_UNITS, **_OTHER_UNITS, "ore": "hours", "uur": "hours", "sek": "seconds", "tage": "days"}


def _spaced(heading: str) -> str:
    return " ".join(vocabulary.words(heading.replace("/", " per ")))


def _time_field(heading: str) -> str | None:
    spaced = _spaced(heading)
    is_for_pieces = pieces_of(heading) is not None
    if _NO_TIME.search(spaced) or re.search("[$€£%]", heading) or re.match("qty|quantity", spaced):
        return None
    if _SETUP.search(key(heading)):
        return "setup"
    if _MAY_BE_RATE.match(spaced):
        return "p" if is_for_pieces else "rate"
    is_run = _RUN.search(bare_key(heading)) or (unit_of(heading) and is_for_pieces)
    return "p" if (is_run and not _NO_RUN.search(spaced)) or vocabulary.is_time(heading) else None


def field_of(heading: str) -> str | None:
    """The field of --columns that a heading suggests. Columns of constraints are found later."""
    spelt = bare_key(heading)
    if not spelt or plain_field(heading):
        return None
    if _RATE.search(_spaced(heading)) and not heading.casefold().startswith(("capacit", "kapaz")):
        return "rate"
    if field := next((field for field, pattern in _FIELDS.items() if pattern.fullmatch(spelt)), None):
        return field
    if spelt in _SHORT_HEADINGS:
        return _SHORT_HEADINGS[spelt]
    role = JOBS.role(heading)
    if role in ("d", "release") or (role == "w" and not vocabulary.remark(heading)):
        return role
    if field := next((field for field, pattern in LOOSE_DATES.items() if pattern.fullmatch(spelt)), None):
        return field
    if is_deadline(heading):
        return "d"
    return "rank" if vocabulary.is_rank(heading) else _time_field(heading)


def unit_of(text: str) -> str | None:
    """The unit of time in 'Setup Hrs', 'Run (min/pc)' or 'Hours per 100'."""
    words = vocabulary.words(text.replace("(s)", " sec ").replace("'s", ""))
    # In English, 'Std' is short for standard.
    units = [_UNITS[word] for word in words if word in _UNITS and (word != "std" or word != words[0])]
    # In 'hrs/M', the letter is a thousand.
    units = units[:-1] if len(units) > 1 and words[-1] == "m" else units
    return units[-1] if units else _UNITS.get(key(text))


def pieces_of(heading: str) -> Fraction | None:
    """How many pieces a time is for, if its heading says."""
    found = _FOR_PIECES.search(" ".join(re.sub(r"(?<=[a-z])(?=[A-Z\d])|_", " ", heading).casefold().split()))
    if found and found[1]:
        return Fraction(int(re.sub(r"\D", "", found[1])[:9])) or None
    if found and found[2]:
        return Fraction(100 if found[2] == "hundred" else 1000)
    is_for_one = found or _PIECE_TIME.search(key(heading)) or vocabulary.is_time_per_piece(heading)
    return Fraction(1) if is_for_one else None


def rate_unit(heading: str) -> str | None:
    """The unit of time in which so many pieces are made."""
    return "hours" if re.search("^[pu]ph$|hourly", key(heading)) else unit_of(heading)


def is_plain(heading: str) -> bool:
    """Whether it heads what no plan depends on."""
    return vocabulary.is_description(heading) or bool(_PLAIN.fullmatch(bare_key(heading)))


def is_unit_of_measure(heading: str) -> bool:
    return bool(
        re.fullmatch("(?:product|order|base)?(?:uom|um|unit|unitofmeasure)|einheit", bare_key(heading))
    )


def unheld_amount(heading: str) -> str | None:
    """What a column holds that changes the times, but has no field."""
    spelt = key(heading)
    if re.search("complete|done|finished|produced|delivered|confirmed|geliefert|gutmenge", spelt):
        return "seems to count finished pieces, which were not taken off the quantity"
    if re.search("scrap|yield|efficien|utili[sz]|oee|speed|ausschuss", spelt) or "%" in heading:
        return "seems to change how long work takes: put that into the times"
    return None
