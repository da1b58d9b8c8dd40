import { AntdRegistry } from '@ant-design/nextjs-registry';
import { Button, Card, ConfigProvider } from 'antd';
import { Counter } from '../parts/counter';

export default () => (
  <AntdRegistry>
    <ConfigProvider theme={{ token: { colorText: '#0a141e' } }}>
      <Card>
        <h1>antd</h1>
        <Counter as={Button} />
      </Card>
    </ConfigProvider>
  </AntdRegistry>
);
