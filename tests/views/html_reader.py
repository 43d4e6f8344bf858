"""What an HTML page holds."""

from collections import Counter, defaultdict
from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags = Counter()
        self.links = []
        self.texts = defaultdict(list)  # by the id, else the tag, of the element that they open
        self.place = None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags[tag] += 1
        self.links += [value for name, value in attrs if name.endswith(("href", "src"))]
        self.place = dict(attrs).get("id", tag)

    def handle_endtag(self, tag):
        self.place = None

    def handle_data(self, data):
        self.texts[self.place].append(data)
