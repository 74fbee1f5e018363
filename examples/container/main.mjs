import { fileURLToPath } from 'node:url';
import { AnnotationConfigApplicationContext } from 'beanhost';

const context = new AnnotationConfigApplicationContext();
context.scan(fileURLToPath(new URL('src', import.meta.url)));
await context.refresh();
context.getBean('reception').welcome(process.argv[2] ?? 'world');
await context.close();
