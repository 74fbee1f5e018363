import { join } from 'node:path';
import { AnnotationConfigApplicationContext, Configuration, ImportResource, type ContainerError } from 'beanhost';
import { expect, test } from 'vitest';
import { scratch, type Files } from '../support/scratch';

const CLASSES = `
  export class Clock {
    zone = 'UTC';
    static at(zone: string): Clock { return Object.assign(new Clock(), { zone }); }
    copy(): Clock { return Clock.at(this.zone + '2'); }
  }
  export class Alarm { constructor(readonly hour: number, readonly label: string, readonly clock: Clock) {} }
  export class Bag {
    numbers: number[] = []; unique!: Set<number>; listed!: Set<number>; byName!: Map<string, unknown>; flags!: Record<string, boolean>;
    text: string | null = 'unset'; clock?: Clock; calls: string[] = [];
    open() { this.calls.push('open'); } end() { this.calls.push('end'); }
  }
  export default class Plain {}`;

async function load(xml: string, files: Files = {}): Promise<AnnotationConfigApplicationContext> {
  const folder = scratch({
    'a #1/classes.ts': CLASSES,
    'a #1/beans.xml': xml,
    ...Object.fromEntries(Object.entries(files).map(([name, text]) => [`a #1/${name}`, text])),
  });
  @Configuration() @ImportResource(join(folder, 'a #1/beans.xml')) class Config {}
  const context = new AnnotationConfigApplicationContext(Config);
  context.getEnvironment().setActiveProfiles('eu');
  await context.refresh();
  return context;
}

const beans = (body: string, attributes = ''): string => `<beans ${attributes}>\n${body}\n</beans>`;
const CLOCK = '<bean id="clock" class="./classes#Clock"/>';

test("a file with Spring's usual header is read, with names and aliases", async () => {
  const context = await load(`<?xml version="1.0" encoding="UTF-8"?>
    <!DOCTYPE beans PUBLIC "-//SPRING//DTD BEAN 2.0//EN" "spring-beans-2.0.dtd">
    <!-- <!ENTITY in a comment> -->
    <beans xmlns="urn:beans" xmlns:xsi="urn:xsi" xsi:schemaLocation="urn:beans spring-beans.xsd">
      <description>Clocks</description>
      <bean id="clock" name="a, b" class="./classes.js#Clock" primary="true"><description> The time </description></bean>
      <alias name="clock" alias="c"/>
      <bean class="./classes"/><bean class="./classes.ts"/>
    </beans>`);
  expect(context.getAliases('clock')).toEqual(['a', 'b', 'c']);
  expect(context.getBeanDefinitionNames().slice(-2)).toEqual(['Plain#0', 'Plain#1']);
  expect(context.getBeanDefinition('clock')).toMatchObject({ primary: true, description: 'The time', position: { line: 6 } });
});

test.each([
  '><constructor-arg value="7"/><constructor-arg><value>up</value></constructor-arg><constructor-arg ref="clock"/>',
  '><constructor-arg value="up"/><constructor-arg index="0" value="#{3 + 4}"/>',
  '><constructor-arg name="label" value="${label:up}"/><constructor-arg name="hour" type="int" value="0x7"/>',
  '><constructor-arg name="hour" value="7"/><constructor-arg value="up"/>',
  'c:_0="7" c:label="up" c:clock-ref="clock">',
])('arguments go by order, index or name, are converted, and the rest are injected (%#)', async (rest) => {
  const context = await load(beans(`${CLOCK}<bean id="alarm" class="./classes#Alarm" ${rest}</bean>`));
  expect(context.getBean('alarm')).toEqual({ hour: 7, label: 'up', clock: context.getBean('clock') });
});

test('collections, inner beans, null and entities become values of the declared type', async () => {
  const context = await load(beans(`${CLOCK}
    <bean id="bag" class="./classes#Bag" p:clock-ref="clock">
      <property name="numbers"><list><value>1</value><value>#{1 + 1}</value></list></property>
      <property name="unique"><set><value>1</value><value>01</value></set></property>
      <property name="listed"><list><value>3</value></list></property>
      <property name="flags"><props><prop key="a"> on </prop></props></property>
      <property name="text"><null/></property>
      <property name="byName"><map>
        <entry key="ref" value-ref="clock"/>
        <entry key="id"><idref bean="clock"/></entry>
        <entry key="inner"><bean class="./classes#Clock" p:zone="Oslo"/></entry>
        <entry><key><value>text</value></key><value> &lt;&#233;&#x1F600;&amp;lt;<![CDATA[&amp;<b>]]></value></entry>
      </map></property>
    </bean>`));
  const clock = context.getBean('clock');
  expect(context.getBean('bag')).toEqual({
    clock, numbers: [1, 2], unique: new Set([1]), listed: new Set([3]), flags: { a: true }, text: null, calls: [],
    byName: new Map<string, unknown>([['ref', clock], ['id', 'clock'], ['inner', { zone: 'Oslo' }], ['text', ' <é😀&lt;&amp;<b>']]),
  });
});

test('parents, factories, scopes, autowiring and callbacks work', async () => {
  const context = await load(beans(`
    <bean id="template" class="./classes#Bag" abstract="true" destroy-method="end" p:text="inherited"/>
    <bean id="bag" parent="template" depends-on="clock" init-method="open" lazy-init="false" autowire="byName"/>
    <bean id="clock" class="./classes#Clock" factory-method="at"><constructor-arg value="Lima"/></bean>
    <bean id="copy" factory-bean="clock" factory-method="copy" scope="prototype"/>
    <bean id="idle" class="./classes#Bag"/>`, 'default-lazy-init="true" default-init-method="open"'));
  expect(['bag', 'idle'].map((name) => context.getBeanFactory().containsSingleton(name))).toEqual([true, false]);
  expect([context.getBean('copy'), context.isPrototype('copy')]).toEqual([{ zone: 'Lima2' }, true]);
  expect(context.getBean('idle')).toMatchObject({ calls: ['open'] });
  const bag = context.getBean('bag');
  await context.close();
  expect(bag).toMatchObject({ text: 'inherited', clock: { zone: 'Lima' }, calls: ['open', 'end'] });
});

test('imports are relative and may be patterns, profiles choose, and property files are read', async () => {
  const named = (id: string): string => `<bean id="${id}" class="../classes#Clock" p:zone="\${zone}"/>`;
  const context = await load(beans('<context:property-placeholder location="p.properties"/><import resource="${folder}/all.xml"/>'), {
    'p.properties': 'folder=parts\nzone=Oslo',
    'parts/all.xml': beans('<import resource="*.xml"/>'),
    'parts/one.xml': Buffer.from(
      `\ufeff${beans(`<beans profile="us, eu">${named('in')}</beans><beans profile="eu &amp; us">${named('out')}</beans>`)}`,
      'utf16le',
    ),
  });
  expect([context.getBean('in'), context.containsBean('out')]).toEqual([{ zone: 'Oslo' }, false]);
});

test("beanhost's own classes can be named", async () => {
  const xml = '<bean id="messageSource" class="beanhost#ResourceBundleMessageSource" p:basenames="m" p:baseDirectory="FOLDER"/>';
  const context = await load(beans(xml.replace('FOLDER', scratch({ 'm.properties': 'hi=Hello' }))));
  expect(context.getMessage('hi')).toBe('Hello');
});

test.each([
  [beans('\n<been id="a"/>'), 3, '<been> is not known inside <beans>. Did you mean "bean"'],
  [beans('<bean clas="./classes"/>'), 2, '<bean> has no attribute "clas". Did you mean "class"?'],
  [beans('<bean id="a"/>'), 2, 'does not say what to make'],
  [beans('<bean class="./classes#Clok"/>'), 2, 'exports no class "Clok". Did you mean "Clock"?'],
  [beans('<bean class="com.example.Clock"/>'), 2, 'There is no module "com.example.Clock"'],
  [beans('<bean class="./classes" lazy-init="yes"/>'), 2, 'neither true nor false'],
  [beans(`${CLOCK}\n${CLOCK}`), 3, '"clock" is already used at line 2'],
  [beans('<bean class="./classes">\n<property name="a" value="1" ref="b"/></bean>'), 3, 'more than one value'],
  [beans('<bean class="./classes">\n<property name="__proto__" value="1"/></bean>'), 3, 'cannot be set'],
  [beans('<bean class="./classes">\n<constructor-arg index="99999999" value="1"/></bean>'), 3, 'is not a position'],
  [beans('<bean class="./classes" p:a="&secret;"/>'), 2, 'The entity &secret; is not known'],
  [beans('<import resource="beans.xml"/>'), 2, 'in a loop: beans.xml -> beans.xml'],
  [beans('\n<import resource="none.xml"/>'), 3, 'none.xml does not exist'],
  [beans('<bean class="./classes#Bag" p:numbers="1,x"/>'), 2, '"x" cannot be converted to number'],
  [beans('<bean>\n</been>'), 3, 'not well-formed XML'],
  [beans('<beans>'.repeat(5000) + '</beans>'.repeat(5000)), 1, 'nested more than 100 deep'],
  ['\n<!DOCTYPE beans [<!ENTITY secret SYSTEM "classes.ts">]><beans>&secret;</beans>', 2, 'may not declare entities'],
  ['<bean/>', 1, 'must be <beans>'],
  ['', 1, 'not well-formed XML'],
])('a mistake is named with its line (%#)', async (xml, line, reason) => {
  const problem = await load(xml).then(() => undefined, (error: ContainerError) => error.problem);
  expect(problem).toMatchObject({
    summary: expect.stringContaining(reason),
    position: { file: expect.stringMatching(/beans\.xml$/), line },
  });
});
