import { type BuiltInModel, type CommandResult, isProblem, Relata } from 'relata/client';

interface Model extends BuiltInModel {
  commands: BuiltInModel['commands'] & {
    OpenWorkshop: { input: { id?: string; seats: number }; answer: CommandResult };
    BookSeat: { input: { workshop: string; attendee?: string }; answer: CommandResult };
  };
}

const [url = '', key = ''] = process.argv.slice(2);
const relata = new Relata<Model>({ url, key });

const { ref: workshop } = await relata.send('OpenWorkshop', { id: 'pottery', seats: 1 });
await relata.send('BookSeat', { workshop, attendee: 'user/ada' });
await relata.send('BookSeat', { workshop, attendee: 'user/bo' }).catch((error: unknown) => {
  if (isProblem(error, 'rule-violated')) console.log(error.code, error.rule);
});
