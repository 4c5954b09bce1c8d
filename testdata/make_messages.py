"""Writes testdata/messages.csv, made-up messages to a shop on six topics: python testdata/make_messages.py."""

import csv
import random
import re
from pathlib import Path

ROWS = 480
# Each {a|b} stands for one of its choices.
TOPICS = {
    "delivery": [
        "My {parcel|package|order} has not arrived, and the tracking page has not changed for {days|a week}.",
        "The {courier|driver} left the {parcel|package} at the wrong address.",
        "When will the {parcel|delivery} arrive? The {courier|tracking page} says it is still in the depot.",
        "Can I change the delivery address before the {courier|driver} collects the {parcel|package}?",
        "The delivery is late again, and there is no tracking number for my parcel.",
    ],
    "billing": [
        "I was charged twice on my {card|credit card} for the same {invoice|payment}.",
        "The {invoice|receipt} shows the wrong {amount|tax}, and my card was charged for it.",
        "My {bank|card} declined the payment, but the amount has left my balance.",
        "Where can I download the {invoice|receipt} for {last month's|this} payment?",
        "There is a fee on my {invoice|bank statement} that I should not have been charged.",
    ],
    "login": [
        "I forgot my password, and the reset {link|email} never comes.",
        "My account is locked after too many {login|password} attempts.",
        "The {verification|login} code has expired by the time I enter my {password|username}.",
        "How do I {reset|change} the {password|username} of my account?",
        "The login page rejects my {username|password}, even after a reset.",
    ],
    "returns": [
        "The {jacket|shirt|dress} is too {small|large}, so I would like to {return|exchange} it.",
        "How do I print a return label for the {jacket|shoes|dress}?",
        "I sent back the {shoes|shirt} {two weeks|ten days} ago and am still waiting for the refund.",
        "Can I exchange the {jacket|shoes|shirt} for another size, or get a refund?",
        "The {size|colour} is wrong. Is the return free, and how long does a refund take?",
    ],
    "app": [
        "The app {crashes|freezes} on my {phone|tablet} since the last update.",
        "After the update the {screen|app} goes blank and shows an error.",
        "I cannot install the new version of the app on my {Android|old} phone.",
        "The {search|basket} screen {freezes|crashes} with an error, even after a restart.",
        "Is there an update for this bug? The app is very slow on my {tablet|phone}.",
    ],
    "repair": [
        "The {battery|motor} of my {drill|mower} is broken. Is it still under warranty?",
        "My {drill|mower} {overheats|makes a noise} and needs a repair.",
        "Do you sell a spare {battery|charger|blade} for the {mower|drill}?",
        "The {charger|motor} stopped working, and the warranty should cover the repair.",
        "Can a technician {repair|replace} the broken {motor|blade} under warranty?",
    ],
}
OPENINGS = "{||||Hello. |Hi there. |Good morning. }"
CLOSINGS = "{|||| Thanks.| Please help.| Thank you very much.| What should I do?}"


def main() -> None:
    rng = random.Random(0)
    with Path(__file__).with_name("messages.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["id", "label", "message"])
        for number in range(ROWS):
            topic = rng.choice(list(TOPICS))
            pattern = OPENINGS + " ".join(rng.sample(TOPICS[topic], 2)) + CLOSINGS
            writer.writerow([number, topic, re.sub(r"{(.*?)}", lambda m: rng.choice(m[1].split("|")), pattern)])


if __name__ == "__main__":
    main()
