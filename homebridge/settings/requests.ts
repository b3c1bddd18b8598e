import { causesOfSilence, splitList } from '../../src';
import { readSetup } from './bridges';
import { Logins } from './logins';
import type { Block, Reading, SearchResult, TestRequest, TestResult } from './public/listing';
import { readBlocks } from './reading';
import { type IdentifyRequest, type ProgressListener, Survey, type Surveyed } from './survey';

export interface SearchRequest {
  blocks: Block[];
  /** More to scan than the blocks name. */
  range?: string;
}

/** Answers the page, and remembers what the devices have said for as long as that is open. */
export class Requests {
  private readonly survey = new Survey();
  private readonly logins: Logins;
  private surveyed: Surveyed | undefined;
  private lastTurn: Promise<unknown> = Promise.resolve();

  /** `folder` is Homebridge's storage, and `configPath` its config.json. */
  constructor(
    private readonly folder: string,
    configPath: string,
  ) {
    this.logins = new Logins(folder, configPath);
  }

  search({ blocks, range }: SearchRequest, onProgress: ProgressListener): Promise<SearchResult> {
    return this.inTurn(async () => {
      const { bridges } = readSetup(blocks, this.folder);
      this.surveyed = await this.survey.ask(bridges, splitList(range) as string[], onProgress, this.logins.allowed());
      this.logins.noteAnswers(this.surveyed.visits);
      return { problems: this.surveyed.problems, causesOfSilence: causesOfSilence() };
    });
  }

  /** It comes with each keystroke, and asks no device. */
  read(blocks: readonly Block[]): Reading {
    return readBlocks(blocks, this.surveyed, this.folder);
  }

  test({ blocks, source, isTyped }: TestRequest): Promise<TestResult> {
    return this.inTurn(async () => {
      const bridge = readSetup(blocks, this.folder).bridges.find((each) => each.blocks.includes(source.block));
      const entry = bridge?.settings.entries.find((each) => {
        const isAtSource = each.isFromInventory ? each.place === source.row : each.index === source.entry;
        return isAtSource && bridge.blockOfEntry.get(each) === source.block;
      });
      if (!bridge || !entry || !this.surveyed) {
        throw new Error('This entry cannot be read, or is there no more. Search again.');
      }
      const login = this.logins.forTest(entry, bridge, { isTyped: isTyped === true });
      if (login) {
        this.surveyed = await this.survey.test(login, bridge.settings.discoverVia, this.surveyed);
        this.logins.noteAnswers(this.surveyed.visits);
      }
      return { isWithheld: login === undefined };
    });
  }

  identify(request: IdentifyRequest): Promise<void> {
    return this.survey.identify(request, this.surveyed);
  }

  close(): Promise<void> {
    return this.survey.closeAll();
  }

  /** A search that began before a test must not put its older answers in place of the test's. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.lastTurn.then(work);
    this.lastTurn = turn.catch(() => {});
    return turn;
  }
}
