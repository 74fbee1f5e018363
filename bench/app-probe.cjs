// Runs in Electron. Opens the real app, or with --empty a window with one word in it, prints when things happened, and quits.
const { join } = require('node:path');
const { app, BrowserWindow } = require('electron');

const isEmpty = process.argv.includes('--empty');

/** These two run in the page. Their moments are in milliseconds since 1970. */
function firstPaint() {
  return new Promise((resolve) => {
    new PerformanceObserver((list) => {
      for (const { startTime } of list.getEntriesByName('first-contentful-paint')) resolve(performance.timeOrigin + startTime);
    }).observe({ type: 'paint', buffered: true });
  });
}

function pluginsListed() {
  const isListed = () => document.querySelector('main .list-row') && !document.querySelector('progress');
  const shown = new Set();
  let [frameAt, longestFrame] = [Date.now(), 0];
  return new Promise((resolve) => {
    const look = () => {
      [frameAt, longestFrame] = [Date.now(), Math.max(longestFrame, Date.now() - frameAt)];
      shown.add(document.querySelector('progress[max]')?.value);
      shown.delete(undefined);
      if (isListed()) resolve({ listedAt: frameAt, longestFrame, progressSteps: shown.size });
      else requestAnimationFrame(look);
    };
    look();
  });
}

/** Clicks and keys reach the page through this thread. Returns what gives its longest time without a turn. */
function watchMainThread() {
  let [turnAt, longest] = [Date.now(), 0];
  setInterval(() => ([turnAt, longest] = [Date.now(), Math.max(longest, Date.now() - turnAt)]), 10);
  return () => longest;
}

async function observe(contents) {
  const inPage = (code) => contents.executeJavaScript(`(${code})()`);
  const longestStall = watchMainThread();
  const [paintedAt, listing] = await Promise.all([inPage(firstPaint), isEmpty ? undefined : inPage(pluginsListed)]);
  const timings = { paintedAt, ...listing, longestStall: longestStall() };
  const states = isEmpty ? [] : JSON.parse(await inPage(() => window.beanhost.request('report'))).value.plugins.map(({ state }) => state);
  console.log(`PROBE ${JSON.stringify({ ...timings, states })}`);
  app.quit();
}

app.once('web-contents-created', (_, contents) => contents.once('did-finish-load', () => observe(contents)));

if (isEmpty) {
  app.setPath('userData', process.argv.find((argument) => argument.startsWith('--home=')).slice('--home='.length));
  app.whenReady().then(() => new BrowserWindow({ width: 1280, height: 800 }).loadFile(join(__dirname, 'empty.html')));
} else {
  require('../out/main/index.js');
}
