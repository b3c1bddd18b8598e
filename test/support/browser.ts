import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { launchChromium } from '../../launch/chromium';

export const MARKUP = '<img src=x onerror=alert(1)>';

/** A page that reaches only loopback. The test fails if it shows an alert or, unless `lenient`, throws. */
export async function openPage({ lenient = false, ...options } = {}) {
  const browser = await launchChromium();
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, locale: 'en-US', ...options });
  const page = await context.newPage();
  page.setDefaultTimeout(20_000);
  const mishaps = [];
  page.on('dialog', (dialog) => void (dialog.type() === 'alert' && mishaps.push('an alert'), dialog.dismiss()));
  page.on('pageerror', (error) => lenient || mishaps.push(error.stack));
  onTestFinished(async ({ task }) => {
    if (task.result?.state === 'fail') await shoot(page, 'failure');
    await browser.close();
    expect(mishaps).toEqual([]);
  });
  return page;
}

/** Saves a picture if SCREENSHOTS names a folder. */
export async function shoot(subject, name) {
  if (!process.env.SCREENSHOTS) return;
  mkdirSync(process.env.SCREENSHOTS, { recursive: true });
  await new Promise((resolve) => setTimeout(resolve, 500));
  await subject.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}
