"""The definitions, written as plainly as possible."""

from functools import cache
from itertools import groupby

AMBIGUOUS = "R=AG Y=CT S=CG W=AT K=GT M=AC B=CGT D=AGT H=ACT V=ACG N=ACGT"
BASES = {base: {base} for base in "ACGT"} | {code[0]: set(code[2:]) for code in AMBIGUOUS.split()}
COMPLEMENT = str.maketrans("ACGTRYSWKMBDHVNacgtryswkmbdhvn", "TGCAYRSWMKVHDBNtgcayrswmkvhdbn")


def reverse_complement(text):
    return text.translate(COMPLEMENT)[::-1]


@cache
def differs(pattern_letter, text_letter, literal=False):
    if literal:
        return pattern_letter != text_letter
    return not BASES[text_letter] <= BASES[pattern_letter]


def hamming_hits(text, pattern, most, literal):
    for start in range(len(text) - len(pattern) + 1):
        window = text[start : start + len(pattern)]
        distance = sum(differs(p, t, literal) for p, t in zip(pattern, window, strict=True))
        if distance <= most:
            yield start, start + len(pattern), distance


def edit_hits(text, pattern, most, literal):
    column = [(row, 0) for row in range(len(pattern) + 1)]  # distance, then leftmost start
    ends = [(0, *column[-1])]
    for end, letter in enumerate(text, 1):
        before, column = column, [(0, end)]
        for row, wanted in enumerate(pattern, 1):
            options = (
                (before[row - 1], differs(wanted, letter, literal)),
                (before[row], 1),
                (column[-1], 1),
            )
            column.append(min((cost + step, start) for (cost, start), step in options))
        ends.append((end, *column[-1]))
    runs = [(distance, list(run)) for distance, run in groupby(ends, lambda entry: entry[1])]
    for number, (distance, run) in enumerate(runs):
        neighbours = runs[max(0, number - 1) : number] + runs[number + 1 : number + 2]
        if distance <= most and all(other > distance for other, _ in neighbours):
            yield from ((start, end, distance) for end, _, start in (run[-1:] if distance else run))


def find(genome, patterns, strand="both", mismatches=0, edits=0, literal=False):
    hits = []
    for pattern in patterns:
        for name, text in genome.items():
            own = []
            for sign, oriented in (("+", pattern), ("-", reverse_complement(pattern))):
                if strand in ("both", sign):
                    search = edit_hits if edits else hamming_hits
                    found = search(text.upper(), oriented.upper(), edits or mismatches, literal)
                    own += [(start, end, sign, distance) for start, end, distance in found]
            hits += [(name, a, b, pattern, distance, sign) for a, b, sign, distance in sorted(own)]
    return hits


def prefix_distances(unit, block, cost):
    """From the block to each prefix of the unit. `cost(unit letter, text letter)`; "-" is a gap."""
    row = [0]
    for letter in unit:
        row.append(row[-1] + cost(letter, "-"))
    for letter in block:
        before, row = row, [row[0] + cost("-", letter)]
        for at, wanted in enumerate(unit):
            changed, inserted = (
                before[at] + cost(wanted, letter),
                before[at + 1] + cost("-", letter),
            )
            row.append(min(changed, inserted, row[-1] + cost(wanted, "-")))
    return row


def block_distance(unit, block, last, cost):
    """Hamming distance if `cost` is None."""
    if cost is None:
        fits = len(block) == len(unit) or (last and len(block) < len(unit))
        return sum(map(differs, unit, block)) if fits else float("inf")
    distances = prefix_distances(unit, block, cost)
    return min(distances) if last else distances[-1]


def unit_cost(wanted, letter):
    return 1 if "-" in (wanted, letter) else int(differs(wanted, letter))


def period_distance(text, unit, cost, rule):
    """The paper's recurrence."""
    combine = max if rule == "max" else lambda a, b: a + b
    best = [0]
    for end in range(1, len(text) + 1):
        best.append(
            min(
                combine(best[start], block_distance(unit, text[start:end], end == len(text), cost))
                for start in range(end)
            )
        )
    return best[-1]


def repeat_score(text, unit):
    """The best score of the whole text against the unit repeated: match 2, anything else -7."""
    size = len(unit)
    row = [-7 * at for at in range(size)]
    for letter in text:
        row = [
            max(row[at] - 7, row[at - 1] + (2 if letter == unit[at - 1] else -7))
            for at in range(size)
        ]
        for at in [*range(size), *range(size)]:
            row[at] = max(row[at], row[at - 1] - 7)
    return max(row)


def common(members, k, quorum, strand, maximal):
    """`members` maps a member's name to its records."""
    places = {}
    for member, records in members.items():
        for name, text in records.items():
            for start in range(len(text)):
                for end in range(
                    start + k, (len(text) if maximal else min(len(text), start + k)) + 1
                ):
                    word = text[start:end].upper()
                    if set(word) - set("ACGT"):
                        break
                    places.setdefault(word, []).append((name, start, end, "+", member))
                    if strand == "both":
                        mirrored = places.setdefault(reverse_complement(word), [])
                        mirrored.append((name, start, end, "-", member))
    holders = {word: len({place[-1] for place in own}) for word, own in places.items()}
    shared = {word for word in places if holders[word] >= quorum}
    return {
        (name, start, end, word, holders[word], sign, member)
        for word in shared
        if strand == "+" or word <= reverse_complement(word)
        if not (maximal and any({word + base, base + word} & shared for base in "ACGT"))
        for name, start, end, sign, member in places[word]
    }
