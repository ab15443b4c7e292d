export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #fff; --ink: #1c2128; --dim: #59626d; --soft: #f5f6f8; --line: #d8dce2;
  --pass: #1a7336; --fail: #c0202b; --warn: #8a5a00; --question: #5b3fc4; --mark: #ffe08a;
  --tone: var(--dim);
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #14171c; --ink: #e4e8ee; --dim: #9aa4b1; --soft: #1d2229; --line: #363d47;
    --pass: #56d364; --fail: #ff7b72; --warn: #e3b341; --question: #b9a5ff; --mark: #6b5210;
  }
}
.pass, .holds { --tone: var(--pass); }
.fail, .broken { --tone: var(--fail); }
.warn, .unproven { --tone: var(--warn); }
.question { --tone: var(--question); }
.skip, .public, .routes, .restarts { --tone: var(--dim); }

* { box-sizing: border-box; }
body { max-width: 76rem; margin: 0 auto; padding: 1.5rem; background: var(--page); color: var(--ink); font: 15px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
h1, h3, p, pre, dl, dd, figure { margin: 0; }
h1 { color: var(--tone); font-size: 1.7rem; line-height: 1.25; }
h2 { margin: 1.6rem 0 .6rem; font-size: 1.15rem; }
h3 { font-size: 1rem; }
h4 { margin: 0 0 -.4rem; font-size: 13px; }
code, pre { font: 13px/1.45 ui-monospace, SFMono-Regular, Menlo, Consolas, monospace; }
pre { max-height: 22rem; padding: .6rem .75rem; overflow: auto; border-radius: 6px; background: var(--soft); white-space: pre-wrap; }
mark { border-radius: 3px; background: var(--mark); color: inherit; font-weight: 600; }
summary { cursor: pointer; }
small, header p, dt, .legend, .families, .heads { color: var(--dim); }

header { display: flex; flex-wrap: wrap; gap: .8rem 2rem; align-items: end; justify-content: space-between; padding-bottom: 1rem; border-bottom: 3px solid var(--tone); }
nav { display: flex; flex-wrap: wrap; gap: .4rem; }
nav a { padding: .3rem .7rem; border: 1px solid var(--line); border-radius: 6px; color: inherit; text-decoration: none; }
nav a:hover, .row > summary:hover { background: var(--soft); }
.badge, .tally, .case > summary { padding: .1rem .55rem; border-radius: 1rem; background: color-mix(in srgb, var(--tone) 12%, var(--page)); color: var(--tone); font-size: 13px; font-weight: 600; white-space: nowrap; }

.card { margin-bottom: .8rem; border: 1px solid var(--line); border-left: 4px solid var(--tone); border-radius: 6px; }
.card > summary { display: flex; flex-wrap: wrap; gap: .2rem .7rem; align-items: baseline; padding: .7rem 1rem; }
.card > summary code { margin-left: auto; color: var(--dim); }
.card > summary::before, .label::before { content: '▸'; color: var(--dim); }
.card[open] > summary::before, .row[open] .label::before { content: '▾'; }
.inside { display: grid; grid-template-columns: minmax(0, 1fr); gap: .8rem; padding: .2rem 1rem 1rem; }
.inside > details > summary, figure summary { color: var(--dim); font-size: 13px; }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: .2rem 1rem; align-items: baseline; }
dt::first-letter { text-transform: uppercase; }
dd, .case p { white-space: pre-wrap; }
dd.fix { font-weight: 600; }
dd.repeat code, dd pre { user-select: all; }
.item { padding: .45rem 0; border-top: 1px solid var(--line); }

.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(17rem, 100%), 1fr)); gap: .8rem; }
figcaption { margin-bottom: .25rem; color: var(--dim); font-size: 13px; font-weight: 600; }
figure:is(.fail, .warn, .question) figcaption { color: var(--tone); }
figure:is(.fail, .warn, .question) :is(img, pre) { border: 1px solid var(--tone); }
figure img { display: block; width: 100%; border: 1px solid var(--line); border-radius: 6px; cursor: zoom-in; }
figure input { position: absolute; opacity: 0; }
figure input:focus-visible + img { outline: 2px solid var(--ink); }
figure:has(:checked) { grid-column: 1 / -1; }
figure :checked + img { cursor: zoom-out; }

.legend { display: flex; flex-wrap: wrap; gap: .3rem 1.1rem; margin-bottom: .6rem; font-size: 13px; }
.grid { border: 1px solid var(--line); border-radius: 6px; }
.heads, .row > summary { display: grid; grid-template-columns: minmax(0, 1fr) repeat(5, 6.6rem); gap: .3rem; align-items: center; justify-items: start; padding: .35rem 1rem; }
.heads { position: sticky; top: 0; border-radius: 6px 6px 0 0; background: var(--soft); font-size: 13px; font-weight: 600; }
.grid h3 { padding: .55rem 1rem .2rem; border-top: 1px solid var(--line); }
.grid h3:has(+ h3), .grid h3:last-child { padding-bottom: .55rem; }
.label::before { margin-right: .4rem; }
.tally i { display: none; font-style: normal; font-weight: normal; }
.tally.fail { background: var(--tone); color: var(--page); }
.tally.none { background: none; }
.cases { display: flex; flex-wrap: wrap; gap: .3rem; }
.case > summary { display: inline-block; font-weight: normal; }
.case[open] { flex-basis: 100%; min-width: 0; padding: .5rem; border: 1px solid var(--line); border-radius: 6px; }
.case p { margin: .4rem 0; }
.families { margin-top: .7rem; font-size: 13px; }
.families dt { font-weight: 600; }

@media (max-width: 50rem) {
  body { padding: 1rem .75rem; }
  h1 { font-size: 1.4rem; }
  .heads, .tally.none { display: none; }
  .heads + h3 { border-top: 0; }
  .row > summary { display: flex; flex-wrap: wrap; }
  .label, .card > summary :is(h3, code) { flex-basis: 100%; }
  .tally i { display: inline; }
  .card dl { display: block; }
  .card dt { margin-top: .4rem; font-size: 13px; }
}
`;
