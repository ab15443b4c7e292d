export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #fff; --ink: #1c2128; --soft: #f4f5f7; --line: #d5d9df;
  --pass: #1a7f37; --fail: #c4202b; --warn: #8a5a00;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #14171c; --ink: #e4e8ee; --soft: #1f242b; --line: #39404a;
    --pass: #56d364; --fail: #ff7b72; --warn: #e3b341;
  }
}
body { margin: 2rem; background: var(--page); color: var(--ink); font: 15px/1.45 system-ui, sans-serif; }
body:has(:target) { padding-bottom: 65vh; }
h3, h4 { margin: 0 0 .4rem; font-size: 1rem; overflow-wrap: anywhere; }
pre { margin: 0; padding: .6rem; background: var(--soft); font-size: 13px; white-space: pre-wrap; overflow-wrap: anywhere; }
article { margin-bottom: 1.2rem; }
.pass, .holds { color: var(--pass); }
.fail, .broken { color: var(--fail); }
.warn, .skip, .unproven { color: var(--warn); }

.grid { overflow-x: auto; }
table { border-collapse: collapse; font-size: 13px; }
thead th { padding: 0 0 .3rem; vertical-align: bottom; font-weight: normal; line-height: 1.2; }
thead span { writing-mode: vertical-rl; rotate: 180deg; white-space: nowrap; }
tbody th { position: sticky; left: 0; min-width: 14rem; padding-right: 1rem; background: var(--page); text-align: left; overflow-wrap: anywhere; }
tbody td { padding: 0; }
.route > * { border-top: 1px solid var(--line); }
.check th { padding-left: 1rem; font-weight: normal; }
td a { display: block; width: 1.3em; line-height: 1.8; text-align: center; text-decoration: none; }
td a.fail { background: var(--fail); color: var(--page); }
td a.warn { background: var(--warn); color: var(--page); }
td a:hover, td a:focus { outline: 2px solid var(--ink); }

.panel, .case { display: none; }
.panel:has(:target) {
  display: grid; grid-template-columns: repeat(3, minmax(0, 1fr)); gap: .8rem;
  position: fixed; inset: auto 0 0; max-height: 60vh; overflow: auto; padding: 1rem 2rem;
  background: var(--page); border-top: 2px solid var(--line); box-shadow: 0 -4px 16px #0003;
}
.case:target { display: contents; }
.case header { grid-area: 1 / 1 / 2 / -1; }
.panel p { grid-column: 1 / -1; margin: 0; }
.close { position: absolute; top: 1rem; right: 2rem; color: inherit; }
`;
